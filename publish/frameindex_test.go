package publish_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
	"github.com/kithdata/kith/publish"
)

const unnamedIndex = "__index_level_0__"

// stackedFrames is a plan for a file as pandas writes it, whose index starts again every 20 rows.
func stackedFrames(t *testing.T, index string) publish.Plan {
	t.Helper()
	described := arrow.MetadataFrom(map[string]string{
		"pandas": `{"index_columns": [{"kind": "range"}, "` + index + `"]}`,
	})
	fields := []arrow.Field{
		{Name: "age", Type: arrow.PrimitiveTypes.Int64},
		{Name: index, Type: arrow.PrimitiveTypes.Int64},
	}
	rows := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema(fields, &described))
	random := rand.New(rand.NewPCG(1, 2))
	for row := range int64(200) {
		for at, cell := range []int64{20 + random.Int64N(50), row % 20} {
			testenv.Check(t, rows.Field(at).AppendValueFromString(cells(cell)))
		}
	}

	path := filepath.Join(t.TempDir(), "in.parquet")
	file, err := os.Create(path)
	testenv.Check(t, err)
	writer, err := pqarrow.NewFileWriter(rows.Schema(), file, nil, pqarrow.DefaultWriterProps())
	testenv.Check(t, err)
	testenv.Check(t, writer.Write(rows.NewRecord()))
	testenv.Check(t, writer.Close())

	plan := planFor(t, "", 0, nil)
	plan.Source.Path = path
	return plan
}

func TestAStoredIndexIsNotPublishedByAccident(t *testing.T) {
	for _, index := range []string{unnamedIndex, "line"} {
		plan := stackedFrames(t, index)
		if _, roles := inspect(t, plan); roles[index] != "drop" {
			t.Errorf("the roles are %v", roles)
		}
		wantDoubt(t, plan, "row_names", index)

		plan.Roles.QuasiIdentifiers = []string{"age"}
		released(t, plan)

		plan.Rest = "keep"
		doubt := wantDoubt(t, plan, "row_names", index)
		if _, text := released(t, fixed(t, plan, doubt.Fixes[0])); strings.Contains(text, index) {
			t.Errorf("%s is published after the fix %v", index, doubt.Fixes[0])
		}
	}
}

func TestAStoredIndexWithARole(t *testing.T) {
	plan := stackedFrames(t, "line")
	plan.Roles = ingest.Roles{QuasiIdentifiers: []string{"age", "line"}}
	released(t, plan)

	plan = stackedFrames(t, unnamedIndex)
	plan.Roles = ingest.Roles{Person: unnamedIndex}
	if _, text := released(t, plan); strings.Contains(text, unnamedIndex) {
		t.Error("the person is published")
	}
}

func TestAnIndexThatWasCopiedToAnotherFormat(t *testing.T) {
	plan := planFor(t, "age,"+unnamedIndex, 200, func(i int, random *rand.Rand) string {
		return cells(20+random.IntN(50), i%20)
	})
	plan.Roles.Keep = []string{unnamedIndex}
	wantDoubt(t, plan, "row_names", unnamedIndex)
}

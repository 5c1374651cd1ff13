package compare_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kithdata/kith/compare"
	"github.com/kithdata/kith/ingest"
)

// A "release" that only drops the names keeps everything, and gives everything away.
func ExampleTables() {
	ctx := context.Background()

	patients, err := ingest.ReadTable(ctx, "../examples/patients.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// The first 300 people are released, and the others are the control.
	rows := make([]int32, patients.Rows())
	for i := range rows {
		rows[i] = int32(i)
	}
	original, control := patients.Take(rows[:300]), patients.Take(rows[300:])

	release, err := original.Select("age", "sex", "zip", "occupation", "diagnosis")
	if err != nil {
		log.Fatal(err)
	}

	result, err := compare.Tables(ctx, original, release, compare.Options{
		Roles:   ingest.Roles{Sensitive: []string{"diagnosis"}},
		Control: control,
		Model:   "age ~ sex + diagnosis",
	})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println("score:", result.Utility.Marginals)
	fmt.Println("conclusions kept:", result.Model.Kept)
	fmt.Println("copies:", result.Attacks.Copies)
	fmt.Println("membership is plain:", result.Attacks.Membership.Finding() == compare.Plain)
	// Output:
	// score: 1000
	// conclusions kept: 1
	// copies: 1
	// membership is plain: true
}

//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package statfile

import (
	"bufio"
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// sasFile has ReadStat write a file in a format that kith only reads.
func sasFile(t *testing.T, l *library, path string, fill func(writer uintptr)) {
	t.Helper()
	var content bytes.Buffer
	l.writing = bufio.NewWriter(&content)
	writer := l.call("writer_init")
	defer l.call("writer_free", writer)

	l.call("set_data_writer", writer, l.onBytes)
	fill(writer)
	testenv.Check(t, errors.Join(l.check(int32(l.call("end_writing", writer))), l.writing.Flush()))
	testenv.Check(t, os.WriteFile(path, content.Bytes(), 0o600))
}

func TestACatalogueBesideTheDataGivesItsLabels(t *testing.T) {
	l, err := load()
	if err != nil {
		testenv.Lacking(t, err.Error())
	}
	folder := t.TempDir()

	sasFile(t, l, filepath.Join(folder, "formats.sas7bcat"), func(writer uintptr) {
		labels := l.addLabels(writer, doubleType, "SEXF")
		l.labelNumber(labels, 1, "male")
		l.labelNumber(labels, 2, "female")
		l.call("begin_writing_sas7bcat", writer, 0)
	})
	sasFile(t, l, filepath.Join(folder, "in.sas7bdat"), func(writer uintptr) {
		sex := l.addVariable(writer, "sex", doubleType, 8)
		l.setDisplay(sex, "sexf6")
		l.call("begin_writing_sas7bdat", writer, 0, 2)
		for _, code := range []float64{2, 1} {
			l.call("begin_row", writer)
			l.insertDouble(writer, sex, code)
			l.call("end_row", writer)
		}
	})

	file, err := Read(filepath.Join(folder, "in.sas7bdat"), SAS, Options{MaxMemory: 1 << 20, Clean: strings.TrimSpace})
	testenv.Check(t, err)
	if got := file.Columns[0].Values; !slices.Equal(got, []string{"female", "male"}) || len(file.Notes) != 1 {
		t.Errorf("got %q, with the notes %q", got, file.Notes)
	}
}

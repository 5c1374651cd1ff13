package export

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/parquetfile"
	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/internal/values/value"
)

// database builds the table "data" in a private temporary file, because SQLite
// needs a path, and copies that file to the output.
type database struct {
	out     io.Writer
	scratch *os.File
	db      *sql.DB
	insert  string
}

func newDatabase(out io.Writer) (*database, error) {
	scratch, err := os.CreateTemp("", "kith-output-")
	if err != nil {
		return nil, err
	}
	d := &database{out: out, scratch: scratch}
	if d.db, err = sqlite.Open(scratch.Name(), "_journal_mode=OFF&_synchronous=OFF"); err == nil {
		err = d.db.Ping()
	}
	_ = os.Remove(scratch.Name())
	if err != nil { // where an open file keeps its name, release removes it
		d.release()
		return nil, err
	}
	return d, nil
}

func declaredType(storage string) string {
	switch {
	case strings.HasPrefix(storage, "int"), strings.HasPrefix(storage, "uint") && storage != "uint64", storage == "bool":
		return "INTEGER"
	case strings.HasPrefix(storage, "float"):
		return "REAL"
	case storage == "numeric":
		return "NUMERIC"
	case storage == "binary":
		return "BLOB"
	}
	return "TEXT"
}

// typed returns a value as database/sql takes it, which is as any.
func typed(text, storage string) any {
	if text == ingest.Null {
		return nil
	}
	switch declaredType(storage) {
	case "INTEGER":
		if number, err := strconv.ParseInt(text, 10, 64); err == nil {
			return number
		}
		if storage == "bool" {
			return text == "true"
		}
	case "NUMERIC":
		if number, err := strconv.ParseInt(text, 10, 64); err == nil {
			return number
		}
		fallthrough
	case "REAL":
		// A word such as "inf" among numbers is a special value, unless a typed file stored it.
		if number, err := strconv.ParseFloat(text, 64); err == nil && (value.HasDigit(text) || text == fmt.Sprint(number)) {
			return number
		}
	case "BLOB":
		return parquetfile.Binary(text)
	}
	return text
}

func (d *database) write(table *ingest.Table) error {
	if d.insert == "" {
		var definitions []string
		for _, column := range table.Columns {
			definitions = append(definitions, sqlite.Quote(column.Name)+" "+declaredType(column.Storage))
		}
		if _, err := d.db.Exec("CREATE TABLE data (" + strings.Join(definitions, ", ") + ")"); err != nil {
			return fmt.Errorf("writing SQLite: %w", err)
		}
		d.insert = "INSERT INTO data VALUES (?" + strings.Repeat(", ?", len(definitions)-1) + ")"
	}
	transaction, err := d.db.Begin()
	if err != nil {
		return err
	}
	statement, err := transaction.Prepare(d.insert)
	values := make([]any, len(table.Columns)) // as Exec takes them
	for row := 0; row < table.Rows() && err == nil; row++ {
		for c, column := range table.Columns {
			values[c] = typed(column.Values[column.Codes[row]], column.Storage)
		}
		_, err = statement.Exec(values...)
	}
	if err = errors.Join(err, transaction.Commit()); err != nil {
		return fmt.Errorf("writing SQLite in the temporary folder: %w", err)
	}
	return nil
}

func (d *database) finish() error {
	if d.insert == "" {
		return errEmpty
	}
	if err := d.db.Close(); err != nil {
		return err
	}
	_, err := io.Copy(d.out, d.scratch)
	return err
}

func (d *database) release() {
	if d.db != nil {
		_ = d.db.Close()
	}
	_ = d.scratch.Close()
	_ = os.Remove(d.scratch.Name())
}

package ingest

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/parquetfile"
	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/internal/values/remedy"
)

// database is the source for a SQLite table, view or query.
type database struct {
	db     *sql.DB
	rows   *sql.Rows
	what   string
	done   func()
	cells  []sqliteCell
	fields []field
	row    int
}

func openSQLite(path string, options Options) (source, []field, error) {
	db, done, err := sqlite.OpenInput(path)
	if err != nil {
		return nil, nil, err
	}
	d := &database{db: db, done: done}
	if err := d.start(options); err != nil {
		defer done()
		return nil, nil, errors.Join(err, db.Close())
	}
	return d, d.fields, nil
}

func (d *database) start(options Options) error {
	query := strings.TrimRight(options.Query, "; \t\r\n")
	d.what = "query"
	if query != "" && options.Table != "" {
		return errors.New("give --table or --query, not both")
	}
	if query == "" {
		name, err := d.chooseTable(options.Table)
		if err != nil {
			return err
		}
		query = "SELECT * FROM " + sqlite.Quote(name)
		d.what = "table " + strconv.Quote(name)
	}
	if err := d.readFields(query); err != nil {
		return fmt.Errorf("%s: %w", d.what, err)
	}
	if len(d.fields) > options.MaxColumns {
		return limit.ColumnsError(options.MaxColumns)
	}
	// The unary plus hides each declared type, or the driver would rewrite dates and booleans.
	aliases := make([]string, len(d.fields))
	for i := range aliases {
		aliases[i] = "c" + strconv.Itoa(i)
	}
	var err error
	d.cells = make([]sqliteCell, len(d.fields))
	d.rows, err = d.db.Query("WITH kith_rows(" + strings.Join(aliases, ",") + ") AS (" + query + "\n) SELECT +" +
		strings.Join(aliases, ",+") + " FROM kith_rows")
	return err
}

func (d *database) readFields(query string) error {
	rows, err := d.db.Query("SELECT * FROM (" + query + "\n) LIMIT 0")
	if err != nil {
		return err
	}
	columns, err := rows.ColumnTypes()
	for _, column := range columns {
		declared := column.DatabaseTypeName()
		d.fields = append(d.fields, field{name: column.Name(), storage: sqliteStorage(declared), untyped: declared == ""})
	}
	return errors.Join(err, rows.Err(), rows.Close())
}

// sqliteStorage follows SQLite's rules of type affinity.
func sqliteStorage(declared string) string {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(
			parts,
			func(part string) bool { return strings.Contains(strings.ToUpper(declared), part) },
		)
	}
	switch {
	case has("INT", "BOOL"):
		return "int64"
	case has("BLOB"):
		return "binary"
	case has("REAL", "FLOA", "DOUB"):
		return "float64"
	case has("NUM", "DEC"):
		return "numeric" // integers and floats side by side
	}
	return ""
}

func (d *database) chooseTable(want string) (string, error) {
	rows, err := d.db.Query(
		`SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE ` +
			`'\' ORDER BY name`,
	)
	if err != nil {
		return "", err
	}
	var all, tables []string
	for rows.Next() && err == nil {
		var name, kind string
		err = rows.Scan(&name, &kind)
		all = append(all, name)
		if kind == "table" {
			tables = append(tables, name)
		}
	}
	if err := errors.Join(err, rows.Err(), rows.Close()); err != nil {
		return "", err
	}
	if want == "" && len(tables) == 1 {
		return tables[0], nil
	}
	return choose(all, want, remedy.Table)
}

// choose picks the wanted table or sheet, or the only one.
func choose(names []string, want, kind string) (string, error) {
	at := slices.IndexFunc(names, func(name string) bool { return fold(name) == fold(want) })
	switch {
	case len(names) == 0:
		return "", fmt.Errorf("no rows: it has no %s with data", kind)
	case want == "" && len(names) == 1:
		return names[0], nil
	case want == "":
		return "", remedy.New(kind, "", fmt.Sprintf("it has %d %ss", len(names), kind), choices(kind, names...)...).
			Advising(fmt.Sprintf("choose a %[1]s with --%[1]s: %s", kind, quoteAll(names)))
	case at < 0:
		return "", remedy.New(kind, "", fmt.Sprintf("no %s %q", kind, want), choices(kind, names...)...).
			Advising("it has " + quoteAll(names))
	}
	return names[at], nil
}

// sqliteCell receives one value as text.
type sqliteCell struct{ text []byte }

// Scan implements sql.Scanner, whose argument is any of the driver's types.
func (c *sqliteCell) Scan(from any) error {
	c.text = c.text[:0]
	switch v := from.(type) {
	case nil:
		c.text = append(c.text, Null...)
	case int64:
		c.text = strconv.AppendInt(c.text, v, 10)
	case float64:
		c.text = parquetfile.AppendFloat(c.text, v, 64)
	case string:
		c.text = append(c.text, v...)
	case []byte:
		c.text = parquetfile.AppendBinary(c.text, v)
	default:
		return fmt.Errorf("a value of the unexpected type %T", from)
	}
	return nil
}

func (d *database) fill(b *batch, n int) (int, error) {
	targets := make([]any, len(d.cells)) // as Rows.Scan takes them
	for i := range d.cells {
		targets[i] = &d.cells[i]
	}
	for rows := range n {
		if !d.rows.Next() {
			return rows, d.rows.Err()
		}
		d.row++
		if err := d.rows.Scan(targets...); err != nil {
			return rows, err
		}
		for i := range b.columns {
			column := &b.columns[i]
			if err := b.add(column, d.cells[column.field].text, cleanTyped); err != nil {
				return rows, fmt.Errorf("row %d, column %q: %w", d.row, d.fields[column.field].name, err)
			}
		}
	}
	return n, nil
}

func (d *database) describe() (string, []string) { return "SQLite, " + d.what, nil }

func (d *database) close() error {
	defer d.done()
	return errors.Join(d.rows.Close(), d.db.Close())
}

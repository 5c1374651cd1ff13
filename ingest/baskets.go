package ingest

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/values/remedy"
)

var errBinary = errors.New("this layout needs a text file")

// readText opens a text file and passes it to read. Errors get the file's name.
func readText(path string, options Options, read func(*textFile, Options) error) error {
	options, err := options.withDefaults()
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return located(path, errBinary)
	}
	stream, err := openStream(path, options)
	if err != nil {
		return located(path, err)
	}
	defer func() { _ = stream.Close() }() // only read
	buffered := bufio.NewReader(stream)
	if head, _ := buffered.Peek(16); binaryOpener(path, head) != nil {
		return located(path, errBinary)
	}
	text, err := openText(buffered, options)
	if err == nil {
		err = read(text, options)
	}
	if err != nil {
		return located(path, err)
	}
	return nil
}

// ReadBaskets reads a file whose lines each list one person's items, separated
// by one of , ; tab | or else by spaces. Empty lines are passed over; a line
// that holds only * is a person without items. A Parquet file must have one
// list column.
func ReadBaskets(ctx context.Context, path string, options Options) (*Sets, error) {
	var sets *Sets
	err := readText(path, options, func(text *textFile, options Options) error {
		if text.separator == 0 {
			text.separator = dsv.ListSeparator(text.Sample(), ' ')
		}
		var b setsBuilder
		var notes []string
		bytes := 0
		lastLine := text.skipped
		header := options.Header
		err := text.eachRecord(options, func(line int, items []string) error {
			if line > lastLine+1 && notes == nil {
				notes = append(
					notes,
					fmt.Sprintf("empty lines such as line %d are not people; write * for a person without items", line-1),
				)
			}
			lastLine = line
			if header {
				header = false
				return nil
			}
			person := len(b.held)
			known := len(b.items.Values)
			if text.separator == ' ' {
				joined := strings.ReplaceAll(
					strings.Join(items, Null),
					"\u00a0",
					Null,
				) // a space that does not break is one too
				items = strings.Split(joined, Null)
			}
			for _, item := range items {
				b.add(person, item)
			}
			bytes += 32 + 8*len(items)
			for _, item := range b.items.Values[known:] {
				bytes += len(item) + valueOverhead
			}
			return errors.Join(ctx.Err(), limit.Check("the input", float64(bytes), options.MaxMemory))
		})
		if err == nil && len(b.held) == 0 {
			err = errors.New("no rows")
		}
		sets = b.sets(nil)
		_, decoding := text.describe()
		if text.long == "" {
			sets.Separator = text.separator
		}
		sets.Notes = slices.Concat(decoding, notes)
		return err
	})
	if errors.Is(err, errBinary) && path != "-" {
		return readListColumn(ctx, path, options)
	}
	return sets, err
}

func readListColumn(ctx context.Context, path string, options Options) (*Sets, error) {
	r, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }() // only read
	r.selected = slices.DeleteFunc(r.selected, func(at int) bool {
		return r.fields[at].nested || !(&Column{Storage: r.fields[at].storage}).isList()
	})
	if len(r.selected) != 1 {
		cause := fmt.Sprintf("%s has %d list columns", path, len(r.selected))
		return nil, remedy.New(remedy.ItemColumn, "", cause, Remedy{Setting: "item"}, Remedy{Setting: "layout", Value: "pairs"}).
			Advising("name the column of items with --item, or use --layout pairs")
	}
	table, err := r.Read(ctx, 0)
	if err != nil {
		return nil, err
	}
	return Pairs(nil, table.Columns[0])
}

package audit

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/spill"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/remedy"
)

// Table audits a table that is in memory.
func Table(table *ingest.Table, options Options) (*Result, error) {
	counter, err := NewCounter(table.Names(), options)
	if err != nil {
		return nil, err
	}
	if err := counter.Add(table); err != nil {
		return nil, errors.Join(err, counter.Close())
	}
	result, err := counter.Result()
	if err := errors.Join(err, counter.Close()); err != nil || options.Sample == (Sample{}) {
		return result, err
	}
	return measureRows(result, table, counter.options)
}

// Counter audits a table that comes in batches. Its memory follows the number
// of classes, and past the limit they go to a temporary file. It is not safe
// for concurrent use.
type Counter struct {
	options      Options
	names        []string // quasi-identifiers, sensitive columns, person
	width        int      // of the quasi-identifiers
	dictionaries []dict.Strings
	columns      []*ingest.Column // of the first batch, for how their values are understood
	occurrences  [][]int64        // of each value of each sensitive column
	textBytes    int
	rows         int
	ignored      int

	tally   *tally
	file    *spill.File
	buckets []*spill.Stream
}

// tally counts the distinct combinations of the counted columns.
type tally struct {
	*dict.Tuples
	counts []int64
	firsts []sighting // the first rows of each, enough to list a class that is too small
	keep   int64
	// required is false if no class can fail. Then only Explain needs rows.
	required bool
}

type sighting struct {
	tuple uint32
	row   int64
}

func (c *Counter) newTally() *tally {
	o := c.options
	return &tally{
		Tuples:   dict.NewTuples(len(c.names)),
		keep:     int64(min(max(1, o.smallest()-1), 100)),
		required: o.smallest() > 1 || o.L > 0 || o.T != nil,
	}
}

// roomy doubles a full slice of any T. On its own, append grows a large one in many small steps.
func roomy[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list))
}

// add counts a combination, and notes its row unless that is 0.
func (t *tally) add(key []uint32, count, row int64) {
	id := t.Add(key)
	if id == len(t.counts) {
		t.counts = append(roomy(t.counts), 0)
	}
	if t.counts[id] < t.keep && row > 0 && (t.required || id < mostExplained) {
		t.firsts = append(roomy(t.firsts), sighting{uint32(id), row})
	}
	t.counts[id] += count
}

// bytes allows for the room that growing slices and the final count need.
func (t *tally) bytes(width int) float64 { return 2 * float64(t.Len()*(4*width+40)+16*len(t.firsts)) }

// NewCounter starts an audit of a table with the given columns. Close it when done.
func NewCounter(columns []string, options Options) (_ *Counter, err error) {
	if len(options.Roles.QuasiIdentifiers) == 0 {
		options.Roles = options.Roles.Besides(options.Count, options.Weight, options.Household)
	}
	if options.Roles, err = options.Roles.Resolve(columns, "the table"); err != nil {
		return nil, err
	}
	if options, err = options.checked(); err != nil {
		return nil, err
	}
	options.MaxMemory = cmp.Or(options.MaxMemory, limit.Memory)
	c := &Counter{options: options, names: options.Roles.Counted(), width: len(options.Roles.QuasiIdentifiers)}
	c.tally = c.newTally()
	c.occurrences = make([][]int64, len(options.Roles.Sensitive))
	c.dictionaries = make([]dict.Strings, len(c.names))
	for i := range c.width {
		c.dictionaries[i].Add(ingest.Star) // so that a row of stars is all zeros
	}
	return c, nil
}

// Add counts the next rows.
func (c *Counter) Add(batch *ingest.Table) error {
	counted, err := batch.Select(c.names...)
	if err != nil {
		return err
	}
	person := counted.Columns[len(c.names)-1]
	if c.options.Roles.Person != "" {
		// A row without a name could be anybody's, so it cannot count as another person.
		if row := slices.IndexFunc(person.Codes, person.Missing); row >= 0 {
			return remedy.WithoutPerson(c.rows+row+1, person.Name)
		}
	}
	counts, err := rowCounts(batch, c.options.Count, c.rows)
	if err != nil {
		return err
	}
	codes := make([][]uint32, len(c.names))
	for i, column := range counted.Columns {
		known := len(c.dictionaries[i].Values)
		codes[i] = c.dictionaries[i].AddAll(column.Values)
		for _, text := range c.dictionaries[i].Values[known:] {
			c.textBytes += len(text) + 64
		}
		if len(c.columns) == i {
			c.columns = append(c.columns, column.With(nil, nil))
		}
	}
	const what = "the distinct values of the audited columns"
	if err := limit.Check(what, float64(c.textBytes), c.options.MaxMemory); err != nil {
		return err
	}
	for s := range c.occurrences {
		c.occurrences[s] = append(
			c.occurrences[s],
			make([]int64, len(c.dictionaries[c.width+s].Values)-len(c.occurrences[s]))...)
	}
	const block = 64
	width := len(c.names)
	keys := make([]uint32, block*width)
	for from := 0; from < counted.Rows(); from += block {
		rows := min(block, counted.Rows()-from)
		for i, column := range counted.Columns {
			for row, code := range column.Codes[from : from+rows] {
				keys[row*width+i] = codes[i][code]
			}
		}
		c.tally.Warm(keys[:rows*width])
		for row := range rows {
			c.count(keys[row*width:][:width], counts(from+row))
		}
		if c.tally.bytes(width) > float64(c.options.MaxMemory) {
			if err := c.spill(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Counter) count(key []uint32, people int64) {
	c.rows++
	if c.options.IgnoreSuppressed && slices.Max(key[:c.width]) == 0 {
		c.ignored += int(people)
		return
	}
	for s, occurrences := range c.occurrences {
		occurrences[key[c.width+s]] += people
	}
	c.tally.add(key, people, int64(c.rows))
}

// spill moves the tally to disk, each class to the bucket that its labels hash to.
func (c *Counter) spill() (err error) {
	if c.file == nil {
		if c.file, err = spill.Create(); err != nil {
			return err
		}
		for range 256 {
			c.buckets = append(c.buckets, c.file.NewStream())
		}
	}
	var record []byte
	write := func(tuple int, count, row int64) error {
		record = record[:0]
		var hash uint32
		for i, code := range c.tally.At(tuple) {
			record = binary.AppendUvarint(record, uint64(code))
			if i == c.width-1 {
				hash = crc32.ChecksumIEEE(record)
			}
		}
		record = binary.AppendUvarint(binary.AppendUvarint(record, uint64(count)), uint64(row))
		return c.buckets[int(hash>>8)%len(c.buckets)].Append(record)
	}
	for i := 0; i < len(c.tally.firsts) && err == nil; i++ {
		first := c.tally.firsts[i]
		c.tally.counts[first.tuple]--
		err = write(int(first.tuple), 1, first.row)
	}
	for tuple := 0; tuple < c.tally.Len() && err == nil; tuple++ {
		if count := c.tally.counts[tuple]; count > 0 {
			err = write(tuple, count, 0)
		}
	}
	c.tally = c.newTally()
	return err
}

// eachTally calls visit with tallies that together hold all rows and share no class.
func (c *Counter) eachTally(visit func(*tally)) error {
	if c.file == nil {
		visit(c.tally)
		return nil
	}
	if err := c.spill(); err != nil {
		return err
	}
	numbers := make([]uint64, len(c.names)+2)
	key := make([]uint32, len(c.names))
	for _, bucket := range c.buckets {
		t := c.newTally()
		if err := bucket.Each(func(record []byte) error {
			for i := range numbers {
				var n int
				numbers[i], n = binary.Uvarint(record)
				record = record[n:]
				if i < len(key) {
					key[i] = uint32(numbers[i])
				}
			}
			t.add(key, int64(numbers[len(key)]), int64(numbers[len(key)+1]))
			return limit.Check("a 256th of the classes", t.bytes(len(key))/2, c.options.MaxMemory)
		}); err != nil {
			return err
		}
		visit(t)
	}
	return nil
}

// Close removes the temporary file, if there is one.
func (c *Counter) Close() error {
	if c.file == nil {
		return nil
	}
	return c.file.Close()
}

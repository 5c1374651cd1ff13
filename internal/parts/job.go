package parts

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/dict"
	"github.com/kithdata/kith/internal/grouping"
	"github.com/kithdata/kith/internal/recode"
)

// SampleRows is how many rows a Router should be made from.
const SampleRows = 200_000

// Job is what every part needs to know. It is safe for concurrent use.
type Job struct {
	Survey    *Survey
	Scheme    *recode.Scheme
	Search    grouping.Options
	PartRows  int
	KeepOrder bool
}

// Router gives each row the key of its part. Rows that no cut can separate,
// such as those of one huge class, are dealt out over several keys.
type Router struct {
	Plan     *grouping.Plan
	First    []int   // each part of the plan has the keys from First[i] up to First[i+1]
	Ceilings []int64 // for each key
}

// NewRouter plans for the given number of rows, from a sample of their records.
func (j *Job) NewRouter(sample [][]byte, rows int) *Router {
	table, _ := j.Survey.decode(sample)
	share := float64(len(sample)) / float64(max(1, rows))
	most := max(50, share*float64(max(j.PartRows, 8*j.Scheme.Requirements.K)))
	r := &Router{Plan: j.Scheme.Plan(table, share, int(most)), First: []int{0}}
	counts, nodes := make([]float64, len(r.Plan.Ceilings)), make([]int32, len(j.Scheme.Hierarchies))
	for cells := j.Scheme.Cells(table); len(cells) > 0; cells = cells[len(nodes):] {
		counts[r.Plan.Part(cells[:len(nodes)])]++
	}
	for part, ceiling := range r.Plan.Ceilings {
		keys := max(1, int(math.Ceil(counts[part]/(1.5*most))))
		if keys > 1 {
			ceiling = -1 // its rows may be just like those under another key
		}
		r.Ceilings = append(r.Ceilings, slices.Repeat([]int64{ceiling}, keys)...)
		r.First = append(r.First, len(r.Ceilings))
	}
	return r
}

// Keys returns a function that gives a record's key. It is not safe for concurrent use.
func (j *Job) Keys(r *Router) func(record []byte) int {
	nodes, place := make([]int32, len(j.Scheme.Hierarchies)), make([]int, len(j.Survey.columns))
	for c, column := range j.Survey.columns {
		place[c] = slices.Index(j.Scheme.Roles.QuasiIdentifiers, column.Name)
	}
	return func(record []byte) int {
		row := j.Survey.fields(record, func(column int, code uint32, _ []byte) {
			if c := place[column]; c >= 0 {
				nodes[c] = j.Scheme.Forest.Roots[c] + j.Scheme.Hierarchies[c].Levels[0][code]
			}
		})
		part := r.Plan.Part(nodes)
		return r.First[part] + int(scramble(row)%uint64(r.First[part+1]-r.First[part]))
	}
}

func scramble(row uint64) uint64 { return rand.NewPCG(row, 1).Uint64() }

// Sampled picks about SampleRows out of the given number of records, by nothing but their rows' numbers.
func Sampled(record []byte, rows int) bool {
	row, _ := binary.Uvarint(record)
	return scramble(^row)%uint64(max(1, rows)) < SampleRows
}

// Released is the outcome for one part.
type Released struct {
	Lines [][]byte // the released rows, sorted; see Lines
	Aside [][]byte // the records to pool
	Usage recode.Usage
}

// Release releases the records of one key. It depends only on which records
// they are, so doing it twice changes nothing. A part that cannot be released
// alone is set aside whole; the last pool has no such way out.
func (j *Job) Release(ctx context.Context, records [][]byte, ceiling int64, last bool) (*Released, error) {
	slices.SortFunc(records, bytes.Compare)
	table, rows := j.Survey.decode(records)
	if !j.Scheme.Allows(table) {
		if last {
			return nil, fmt.Errorf("%w in parts: the %d rows left over do not meet the requirements together; raise --max-memory or --part-rows", recode.ErrUnattainable, len(rows))
		}
		return &Released{Aside: records}, nil
	}
	search := j.Search
	search.Ceiling = ceiling
	labelled, worst := j.Scheme.Part(ctx, table, search)
	if last {
		worst = int32(len(labelled.Patterns))
	}
	out, released := &Released{Usage: j.Scheme.Usage(labelled, worst)}, j.Scheme.Apply(table, labelled)
	columns := j.lineOrder(released)
	var line []byte
	for i, pattern := range labelled.Of {
		if pattern >= worst {
			out.Aside = append(out.Aside, records[i])
			continue
		}
		if line = line[:0]; j.KeepOrder {
			line = binary.BigEndian.AppendUint64(line, rows[i])
		}
		for _, column := range columns {
			line = append(append(line, column.Text(column.Codes[i])...), 0)
		}
		for c, column := range columns {
			if column.Values[column.Codes[i]] == ingest.Null {
				line = binary.AppendUvarint(line, uint64(c))
			}
		}
		out.Lines = append(out.Lines, slices.Clone(line))
	}
	slices.SortFunc(out.Lines, bytes.Compare)
	return out, nil
}

// lineOrder puts the person column last, so that it does not show in the order of the rows.
func (j *Job) lineOrder(table *ingest.Table) []*ingest.Column {
	columns := j.Scheme.Published(table).Columns
	if at := slices.Index(table.Names(), j.Scheme.Roles.Person); at >= 0 {
		columns = append(columns, table.Columns[at])
	}
	return columns
}

// Lines collects released lines into a table. A line is its row's number if
// the order is kept, then each cell's text and a zero byte, then the columns
// that are null. So lines sort as their rows must.
type Lines struct {
	Rows    int
	job     *Job
	columns []*ingest.Column
	values  []dict.Strings
	cells   [][]byte
}

// NewLines starts an empty table.
func (j *Job) NewLines() *Lines {
	l := &Lines{job: j}
	for _, column := range j.lineOrder(&ingest.Table{Columns: j.Survey.columns}) {
		if column = column.With(nil, nil); slices.Contains(j.Scheme.Roles.QuasiIdentifiers, column.Name) {
			column = &ingest.Column{Name: column.Name}
		}
		l.columns = append(l.columns, column)
	}
	l.values, l.cells = make([]dict.Strings, len(l.columns)), make([][]byte, len(l.columns))
	return l
}

// Labels returns the part of a line that its class shares.
func (l *Lines) Labels(line []byte) (labels []byte) {
	l.split(line)
	for c, column := range l.columns {
		if slices.Contains(l.job.Scheme.Roles.QuasiIdentifiers, column.Name) {
			labels = append(append(labels, l.cells[c]...), 0)
		}
	}
	return labels
}

func (l *Lines) split(line []byte) {
	if l.job.KeepOrder {
		line = line[8:]
	}
	for c := range l.cells {
		end := bytes.IndexByte(line, 0)
		l.cells[c], line = line[:end], line[end+1:]
	}
	for len(line) > 0 {
		c, n := binary.Uvarint(line)
		l.cells[c], line = []byte(ingest.Null), line[n:]
	}
}

// Add appends a line.
func (l *Lines) Add(line []byte) {
	l.split(line)
	l.Rows++
	for c, cell := range l.cells {
		code, known := l.values[c].Find(cell)
		if !known {
			code = l.values[c].Add(string(cell))
		}
		l.columns[c].Codes = append(l.columns[c].Codes, code)
	}
}

// Table returns the rows, with the person column if there is one.
func (l *Lines) Table() *ingest.Table {
	for c, column := range l.columns {
		column.Values = l.values[c].Values
	}
	return &ingest.Table{Columns: l.columns}
}

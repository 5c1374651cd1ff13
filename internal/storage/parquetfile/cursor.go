package parquetfile

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

const levelsAtOnce = 1024

// cursor walks the definition and repetition levels of one column chunk.
type cursor struct {
	fetch       func(definitions, repetitions []int16) (levels int, err error)
	format      func(dst []byte, value int) []byte
	definitions []int16
	repetitions []int16
	present     int16 // the definition level of a value
	element     int16 // the level from which a list has an element; 0 for a plain column
	at, end     int
	value       int
	text        []byte
}

func newCursor(reader file.ColumnChunkReader, location *time.Location) *cursor {
	column := reader.Descriptor()
	c := &cursor{
		definitions: make([]int16, levelsAtOnce), repetitions: make([]int16, levelsAtOnce),
		present: column.MaxDefinitionLevel(),
	}
	if column.MaxRepetitionLevel() > 0 {
		c.element = c.present
		for node := column.SchemaNode(); node.RepetitionType() != repeated; node = node.Parent() {
			c.element -= optionalLevel(node)
		}
	}
	bindValues(c, reader, location)
	return c
}

func optionalLevel(node schema.Node) int16 {
	if node.RepetitionType() == optional {
		return 1
	}
	return 0
}

// typedReader is a column reader of one physical type.
type typedReader[T any] interface {
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
	Err() error
}

// bind connects a cursor to a reader. T is any of Parquet's physical types.
func bind[T any](c *cursor, reader typedReader[T], format func([]byte, T) []byte) {
	values := make([]T, levelsAtOnce)
	var texts []byte
	var ends []int
	c.format = func(dst []byte, value int) []byte { return append(dst, texts[ends[value]:ends[value+1]]...) }
	c.fetch = func(definitions, repetitions []int16) (int, error) {
		levels, count, err := reader.ReadBatch(levelsAtOnce, values, definitions, repetitions)
		if err == nil {
			err = reader.Err()
		}
		texts = texts[:0]
		ends = append(ends[:0], 0)
		for _, value := range values[:count] {
			texts = format(texts, value)
			ends = append(ends, len(texts))
		}
		return int(levels), err
	}
}

// more reports whether another level follows.
func (c *cursor) more() (bool, error) {
	if c.at == c.end {
		levels, err := c.fetch(c.definitions, c.repetitions)
		if err != nil {
			// The cause is not wrapped: io.EOF must not pass for the end.
			return false, fmt.Errorf("broken Parquet data: %s; %s", err.Error(), wayOut)
		}
		c.at, c.end, c.value = 0, levels, 0
	}
	return c.at < c.end, nil
}

// take consumes one level, and leaves its value in c.text if it has one.
func (c *cursor) take() (level int16) {
	level, c.text = c.definitions[c.at], c.text[:0]
	c.at++
	if level == c.present {
		c.text = c.format(c.text, c.value)
		c.value++
	}
	return level
}

func (c *cursor) read(rows int, emit func(cell []byte, null bool) error) error {
	for range rows {
		more, err := c.more()
		if err == nil && !more {
			err = fmt.Errorf("it holds fewer rows than the Parquet footer counts; %s", wayOut)
		}
		if err != nil {
			return err
		}
		level := c.take()
		null := level < c.present
		if c.element > 0 {
			null, err = level < c.element-1, c.list(level)
		}
		if err == nil {
			err = emit(c.text, null)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// list reads the rest of a list whose first level was just taken.
func (c *cursor) list(level int16) error {
	items := []*string{}
	for {
		if level == c.present {
			items = append(items, new(string(c.text)))
		} else if level >= c.element {
			items = append(items, nil)
		}
		more, err := c.more()
		if err != nil {
			return err
		}
		if !more || c.repetitions[c.at] == 0 {
			c.text, err = json.Marshal(items)
			return err
		}
		level = c.take()
	}
}

package parquetfile

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

// Writer turns text back into typed Parquet columns.
type Writer struct {
	file      *pqarrow.FileWriter
	builder   *array.RecordBuilder
	locations []*time.Location // by column
}

// NewWriter starts a file on w, which it does not close.
func NewWriter(w io.Writer, columns []Column) (*Writer, error) {
	fields := make([]arrow.Field, len(columns))
	locations := make([]*time.Location, len(columns))
	zones, err := zoneMetadata(columns)
	for i := 0; i < len(columns) && err == nil; i++ {
		fields[i] = arrow.Field{Name: columns[i].Name, Type: arrowType(columns[i].Storage), Nullable: true}
		locations[i], err = locationOf(zoneOf(columns[i].Storage))
	}
	if err != nil {
		return nil, err
	}

	layout := arrow.NewSchema(fields, zones)
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	file, err := pqarrow.NewFileWriter(layout, struct{ io.Writer }{w}, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return nil, err
	}
	return &Writer{
		file:      file,
		builder:   array.NewRecordBuilder(memory.DefaultAllocator, layout),
		locations: locations,
	}, nil
}

func arrowType(storage string) arrow.DataType {
	if element, isList := strings.CutPrefix(storage, List); isList {
		return arrow.ListOf(arrowType(element))
	}
	var precision, scale int32
	if _, err := fmt.Sscanf(storage, "decimal(%d,%d)", &precision, &scale); err == nil && precision <= 38 {
		return &arrow.Decimal128Type{Precision: precision, Scale: scale}
	}
	// Arrow v15 writes a timestamp without a zone only if it has a zone other than "" and "UTC".
	for _, unit := range arrow.TimeUnitValues {
		if storage == "timestamp("+unit.String()+")" {
			return &arrow.TimestampType{Unit: unit, TimeZone: "Etc/UTC"}
		}
		if strings.HasPrefix(storage, "timestamp("+unit.String()+",") {
			return &arrow.TimestampType{Unit: unit, TimeZone: "UTC"}
		}
	}
	plain := arrow.PrimitiveTypes
	fixed := arrow.FixedWidthTypes
	if kind, known := map[string]arrow.DataType{
		"int8": plain.Int8, "int16": plain.Int16, "int32": plain.Int32, "int64": plain.Int64,
		"uint8": plain.Uint8, "uint16": plain.Uint16, "uint32": plain.Uint32, "uint64": plain.Uint64,
		"float32": plain.Float32, "float64": plain.Float64, "bool": fixed.Boolean, "date": fixed.Date32,
		"time(ms)": fixed.Time32ms, "time(us)": fixed.Time64us, "time(ns)": fixed.Time64ns,
		"binary": arrow.BinaryTypes.Binary,
	}[storage]; known {
		return kind
	}
	return arrow.BinaryTypes.String
}

// Append adds a cell to a column of the current row group.
func (w *Writer) Append(column int, text string, null bool) error {
	if null {
		w.builder.Field(column).AppendNull()
		return nil
	}
	return appendText(w.builder.Field(column), text, w.locations[column])
}

// Holds reports whether a column of some type can hold each of the texts.
func Holds(storage string, texts []string) bool {
	builder := array.NewBuilder(memory.DefaultAllocator, arrowType(storage))
	defer builder.Release()
	return !slices.ContainsFunc(texts, func(text string) bool { return appendText(builder, text, time.UTC) != nil })
}

func appendText(builder array.Builder, text string, location *time.Location) error {
	var infinite int64
	switch text {
	case infinity:
		infinite = 1
	case minusInfinity:
		infinite = -1
	}

	switch typed := builder.(type) {
	case *array.StringBuilder:
		typed.Append(text)
	case *array.BinaryBuilder:
		typed.Append(Binary(text))
	case *array.TimestampBuilder:
		if infinite == 0 {
			return appendTimestamp(typed, text, location)
		}
		typed.Append(arrow.Timestamp(infinite * math.MaxInt64))
	case *array.Date32Builder:
		if infinite == 0 {
			return typed.AppendValueFromString(text)
		}
		typed.Append(arrow.Date32(infinite * math.MaxInt32))
	case *array.ListBuilder:
		var items []*string
		if err := json.Unmarshal([]byte(text), &items); err != nil {
			return err
		}
		typed.Append(true)
		for _, item := range items {
			if item == nil {
				typed.ValueBuilder().AppendNull()
			} else if err := appendText(typed.ValueBuilder(), *item, location); err != nil {
				return err
			}
		}
	default:
		return builder.AppendValueFromString(text)
	}
	return nil
}

func appendTimestamp(builder *array.TimestampBuilder, text string, location *time.Location) error {
	at, err := parseInZone(text, location)
	if err != nil {
		return err
	}
	kind, _ := builder.Type().(*arrow.TimestampType)
	stamp, err := arrow.TimestampFromTime(at, kind.Unit)
	if err != nil || !stamp.ToTime(kind.Unit).Equal(at) {
		return fmt.Errorf("%s does not fit a Parquet timestamp in %s; write CSV instead", text, kind.Unit)
	}
	builder.Append(stamp)
	return nil
}

// Flush ends the current row group.
func (w *Writer) Flush() (err error) {
	defer recoveredWrite(&err)
	record := w.builder.NewRecord()
	defer record.Release()
	return w.file.Write(record)
}

// Close writes the footer.
func (w *Writer) Close() (err error) {
	defer recoveredWrite(&err)
	return w.file.Close()
}

// recoveredWrite catches the panics with which Arrow reports some failed writes.
func recoveredWrite(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("writing Parquet: %v", cause)
	}
}

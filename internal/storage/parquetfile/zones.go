package parquetfile

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // for systems without a list of zones

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// Parquet itself knows only instants. pandas, Polars and R keep a column's zone in a copy of their own schema.
const arrowSchemaKey = "ARROW:schema"

// zonesOf returns the zone of each top-level column that has one. It reads only those fields of
// the schema, since Arrow v15 refuses all of it for one newer type, and allocates what it claims.
func zonesOf(encoded string) (zones map[string]string) {
	// The places of the fields in Arrow's Message, Schema, Field and Timestamp tables.
	const (
		messageHeader                       = 2
		schemaFields                        = 1
		fieldName, fieldTypeKind, fieldType = 0, 2, 3
		timestampZone                       = 1
		timestampKind                       = 10
	)
	defer func() { _ = recover() }() // at an offset outside a damaged schema; what was found until then stands

	data, _ := base64.StdEncoding.DecodeString(encoded)
	data = bytes.TrimPrefix(data, []byte("\xff\xff\xff\xff"))[4:] // a mark, and the length
	message := flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
	schema := message.child(messageHeader)

	zones = map[string]string{}
	fields := schema.slot(schemaFields)
	for i := range schema.VectorLen(fields) {
		field := schema.at(schema.Vector(fields) + flatbuffers.UOffsetT(i*flatbuffers.SizeUOffsetT))
		if field.GetByte(field.Pos+field.slot(fieldTypeKind)) == timestampKind {
			zones[field.text(fieldName)] = field.child(fieldType).text(timestampZone)
		}
	}
	return zones
}

type flatTable struct{ flatbuffers.Table }

// slot returns where a field lies in its table, or 0 if it is absent.
func (t flatTable) slot(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatbuffers.VOffsetT(4 + 2*field)))
}

func (t flatTable) at(pointer flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(pointer)}}
}

func (t flatTable) child(field int) flatTable { return t.at(t.Pos + t.slot(field)) }

func (t flatTable) text(field int) string {
	if t.slot(field) == 0 {
		return ""
	}
	return t.String(t.Pos + t.slot(field))
}

// zoneOf returns the zone in a type such as timestamp(us,Europe/Berlin), or "" if it has none.
func zoneOf(storage string) string {
	_, zone, _ := strings.Cut(storage, ",")
	if !strings.HasPrefix(storage, "timestamp(") {
		return ""
	}
	return strings.TrimSuffix(zone, ")")
}

// locationOf takes a zone's name, or an offset such as +01:00.
func locationOf(zone string) (*time.Location, error) {
	if at, err := time.Parse("-07:00", zone); err == nil {
		_, offset := at.Zone()
		return time.FixedZone(zone, offset), nil
	}

	location, err := time.LoadLocation(zone)
	if err != nil || zone == "Local" {
		return nil, fmt.Errorf("its time zone %q is unknown; %s", zone, wayOut)
	}
	return location, nil
}

// appendInZone writes an instant as the zone's clock shows it. When the clocks go back an hour comes
// twice, and the one that the clock alone does not give gets its offset too.
func appendInZone(dst []byte, at time.Time, location *time.Location) []byte {
	at = at.In(location)
	dst = at.AppendFormat(dst, timestampLayout)
	if location == time.UTC {
		return dst
	}

	hour, minute, second := at.Clock()
	if !time.Date(at.Year(), at.Month(), at.Day(), hour, minute, second, at.Nanosecond(), location).Equal(at) {
		return at.AppendFormat(dst, "-07:00")
	}
	return dst
}

// parseInZone is the inverse of appendInZone.
func parseInZone(text string, location *time.Location) (time.Time, error) {
	if at, err := time.Parse(timestampLayout+"-07:00", text); err == nil {
		return at, nil
	}

	clock, err := time.Parse(timestampLayout, text)
	if err != nil {
		return clock, err
	}
	at, _ := time.ParseInLocation(timestampLayout, text, location) // it has just been read

	// A mean may fall into the hour that the clocks skip. The instant of the skip lies between its neighbours.
	_, offset := at.Zone()
	shown := at.Add(time.Duration(offset) * time.Second)
	switch start, end := at.ZoneBounds(); {
	case shown.Before(clock):
		return end, nil
	case shown.After(clock):
		return start, nil
	}
	return at, nil
}

// zoneMetadata returns the copy of the schema by which other programs learn the zones, or nil if there are none but UTC.
func zoneMetadata(columns []Column) (*arrow.Metadata, error) {
	needed := false
	fields := make([]arrow.Field, len(columns))
	for i, column := range columns {
		fields[i] = arrow.Field{Name: column.Name, Type: arrowType(column.Storage), Nullable: true}
		if stamp, isStamp := fields[i].Type.(*arrow.TimestampType); isStamp {
			stamp.TimeZone = zoneOf(column.Storage)
			needed = needed || stamp.TimeZone != "" && stamp.TimeZone != "UTC"
		}
	}
	if !needed {
		return nil, nil
	}

	var encoded bytes.Buffer
	err := ipc.NewWriter(&encoded, ipc.WithSchema(arrow.NewSchema(fields, nil))).Close()
	return new(
		arrow.MetadataFrom(map[string]string{arrowSchemaKey: base64.StdEncoding.EncodeToString(encoded.Bytes())}),
	), err
}

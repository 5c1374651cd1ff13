package parquetfile

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// List starts the storage type of a list column; its element's type follows.
const List = "list:"

const (
	optional = parquet.Repetition(1)
	repeated = parquet.Repetition(2)

	timestampLayout = "2006-01-02 15:04:05.999999999"
	timeLayout      = "15:04:05.999999999"
	hexPrefix       = `\x`
)

func unitName(unit schema.TimeUnitType) string {
	symbols := map[schema.TimeUnitType]string{
		schema.TimeUnitMillis: "ms", schema.TimeUnitMicros: "us", schema.TimeUnitNanos: "ns",
	}
	return symbols[unit]
}

// storageOf names a column's type; arrowType is its inverse.
func storageOf(column *schema.Column) string {
	switch logical := column.LogicalType().(type) {
	case *schema.DecimalLogicalType:
		return fmt.Sprintf("decimal(%d,%d)", logical.Precision(), logical.Scale())
	case *schema.IntLogicalType:
		if !logical.IsSigned() {
			return fmt.Sprintf("uint%d", logical.BitWidth())
		}
		return fmt.Sprintf("int%d", logical.BitWidth())
	case *schema.TimestampLogicalType:
		if logical.IsAdjustedToUTC() {
			return "timestamp(" + unitName(logical.TimeUnit()) + ",UTC)"
		}
		return "timestamp(" + unitName(logical.TimeUnit()) + ")"
	case *schema.TimeLogicalType:
		return "time(" + unitName(logical.TimeUnit()) + ")"
	case schema.DateLogicalType:
		return "date"
	case schema.Float16LogicalType:
		return "float32"
	case schema.StringLogicalType, schema.EnumLogicalType, schema.JSONLogicalType, schema.UUIDLogicalType:
		return ""
	}
	return map[parquet.Type]string{
		parquet.Types.Boolean: "bool", parquet.Types.Int32: "int32", parquet.Types.Int64: "int64",
		parquet.Types.Int96: "timestamp(ns)", parquet.Types.Float: "float32", parquet.Types.Double: "float64",
		parquet.Types.ByteArray: "binary", parquet.Types.FixedLenByteArray: "binary",
	}[column.PhysicalType()]
}

func bindValues(c *cursor, reader file.ColumnChunkReader, location *time.Location) {
	logical := reader.Descriptor().LogicalType()
	integer := integerFormat(logical, location)
	bytes := bytesFormat(logical)
	switch typed := reader.(type) {
	case *file.BooleanColumnChunkReader:
		bind(c, typed, strconv.AppendBool)
	case *file.Int32ColumnChunkReader:
		bind(c, typed, func(dst []byte, v int32) []byte { return integer(dst, int64(v)) })
	case *file.Int64ColumnChunkReader:
		bind(c, typed, integer)
	case *file.Int96ColumnChunkReader:
		bind(c, typed, appendInt96)
	case *file.Float32ColumnChunkReader:
		bind(c, typed, func(dst []byte, v float32) []byte { return AppendFloat(dst, float64(v), 32) })
	case *file.Float64ColumnChunkReader:
		bind(c, typed, func(dst []byte, v float64) []byte { return AppendFloat(dst, v, 64) })
	case *file.ByteArrayColumnChunkReader:
		bind(c, typed, func(dst []byte, v parquet.ByteArray) []byte { return bytes(dst, v) })
	case *file.FixedLenByteArrayColumnChunkReader:
		bind(c, typed, func(dst []byte, v parquet.FixedLenByteArray) []byte { return bytes(dst, v) })
	}
}

// AppendFloat writes the shortest text that reads back as v, with an exponent only for extremes.
func AppendFloat(dst []byte, v float64, bits int) []byte {
	if size := math.Abs(v); size >= 1e21 || size != 0 && size < 1e-9 {
		return strconv.AppendFloat(dst, v, 'g', -1, bits)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}

// AppendBinary writes bytes as they are if they are plain text, else as \x and hex digits.
func AppendBinary(dst, v []byte) []byte {
	text := string(v)
	if utf8.Valid(v) && !strings.Contains(text, "\x00") && !strings.HasPrefix(text, hexPrefix) &&
		strings.TrimSpace(text) == text {
		return append(dst, v...)
	}
	return hex.AppendEncode(append(dst, hexPrefix...), v)
}

// Binary is the inverse of AppendBinary.
func Binary(text string) []byte {
	if digits, isHex := strings.CutPrefix(text, hexPrefix); isHex {
		if decoded, err := hex.DecodeString(digits); err == nil {
			return decoded
		}
	}
	return []byte(text)
}

func instant(v int64, unit schema.TimeUnitType) time.Time {
	switch unit {
	case schema.TimeUnitMillis:
		return time.UnixMilli(v).UTC()
	case schema.TimeUnitMicros:
		return time.UnixMicro(v).UTC()
	default:
		return time.Unix(0, v).UTC()
	}
}

// The dates and time stamps beyond all others, which DuckDB and PostgreSQL store as the largest integer and its negative.
const (
	infinity      = "infinity"
	minusInfinity = "-infinity"
)

// withInfinities wraps the format of a date or time stamp.
func withInfinities(largest int64, format func([]byte, int64) []byte) func([]byte, int64) []byte {
	return func(dst []byte, v int64) []byte {
		switch {
		case v == largest:
			return append(dst, infinity...)
		case v <= -largest:
			return append(dst, minusInfinity...)
		}
		return format(dst, v)
	}
}

func integerFormat(logical schema.LogicalType, location *time.Location) func([]byte, int64) []byte {
	switch logical := logical.(type) {
	case *schema.DecimalLogicalType:
		return func(dst []byte, v int64) []byte { return appendDecimal(dst, big.NewInt(v), logical.Scale()) }
	case *schema.TimestampLogicalType:
		return withInfinities(math.MaxInt64, func(dst []byte, v int64) []byte {
			return appendInZone(dst, instant(v, logical.TimeUnit()), location)
		})
	case *schema.TimeLogicalType:
		return func(dst []byte, v int64) []byte { return instant(v, logical.TimeUnit()).AppendFormat(dst, timeLayout) }
	case schema.DateLogicalType:
		return withInfinities(math.MaxInt32, func(dst []byte, v int64) []byte {
			return time.Unix(v*86400, 0).UTC().AppendFormat(dst, time.DateOnly)
		})
	case *schema.IntLogicalType:
		if !logical.IsSigned() {
			mask := uint64(math.MaxUint64) >> (64 - int(logical.BitWidth()))
			return func(dst []byte, v int64) []byte { return strconv.AppendUint(dst, uint64(v)&mask, 10) }
		}
	}
	return func(dst []byte, v int64) []byte { return strconv.AppendInt(dst, v, 10) }
}

func bytesFormat(logical schema.LogicalType) func(dst, v []byte) []byte {
	switch logical := logical.(type) {
	case *schema.DecimalLogicalType:
		return func(dst, v []byte) []byte {
			unscaled := new(big.Int).SetBytes(v)
			if len(v) > 0 && v[0] >= 0x80 { // two's complement
				unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
			}
			return appendDecimal(dst, unscaled, logical.Scale())
		}
	case schema.UUIDLogicalType:
		return func(dst, v []byte) []byte {
			return fmt.Appendf(dst, "%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])
		}
	case schema.Float16LogicalType:
		return func(dst, v []byte) []byte { return AppendFloat(dst, halfFloat(binary.LittleEndian.Uint16(v)), 32) }
	case schema.StringLogicalType, schema.EnumLogicalType, schema.JSONLogicalType:
		return func(dst, v []byte) []byte { return append(dst, v...) }
	}
	return AppendBinary
}

func appendDecimal(dst []byte, unscaled *big.Int, scale int32) []byte {
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return append(dst, new(big.Rat).SetFrac(unscaled, divisor).FloatString(int(scale))...)
}

// appendInt96 counts in microseconds, as Spark does when it writes these:
// nanoseconds would overflow outside the years 1677 to 2262.
func appendInt96(dst []byte, v parquet.Int96) []byte {
	const julianEpoch, microsPerDay = 2440588, 86400_000_000
	nanos := int64(binary.LittleEndian.Uint64(v[:8]))
	day := int64(int32(binary.LittleEndian.Uint32(v[8:])))
	at := time.UnixMicro((day-julianEpoch)*microsPerDay + nanos/1000).Add(time.Duration(nanos % 1000))
	return at.UTC().AppendFormat(dst, timestampLayout)
}

// halfFloat reads an IEEE 754 number of 16 bits. Arrow gets the subnormal ones wrong.
func halfFloat(bits uint16) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

package statfile

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// library is ReadStat. A readstat_value_t is two words, here payload and kind, which most systems pass in registers.
// Callbacks can never be freed, so there is one set of them, and one file is handled at a time.
type library struct {
	handle  uintptr
	mutex   sync.Mutex
	reading *reading
	writing *bufio.Writer

	onTable, onVariable, onValue, onLabel, onWeight, onBytes uintptr
	onSeek, onRead, onNothing                                uintptr

	message                         func(code int32) string
	tableName, name, label, display func(address uintptr) string
	isMissing                       func(payload, kind, variable uintptr) int32
	stringOf                        func(payload, kind uintptr) string
	setEncoding                     func(parser uintptr, encoding *byte) int32

	setTableName         func(writer uintptr, name string) int32
	addVariable          func(writer uintptr, name string, kind int32, width uintptr) uintptr
	setLabel, setDisplay func(variable uintptr, text string)
	addLabels            func(writer uintptr, kind int32, name string) uintptr
	labelNumber          func(labels uintptr, number float64, label string)
	labelString          func(labels uintptr, text, label string)
	labelTag             func(labels uintptr, tag byte, label string)
	missingNumbers       func(variable uintptr, low, high float64) int32
	missingString        func(variable uintptr, text *byte) int32
	addLongString        func(writer uintptr, text string) uintptr

	insertString  func(writer, variable uintptr, text string) int32
	insertDouble  func(writer, variable uintptr, number float64) int32
	insertFloat   func(writer, variable uintptr, number float32) int32
	insertInt32   func(writer, variable uintptr, number int32) int32
	insertTag     func(writer, variable uintptr, tag byte) int32
	insertLong    func(writer, variable, text uintptr) int32
	insertMissing func(writer, variable uintptr) int32
}

// ReadStat's types of value.
const (
	stringType      = 0
	int8Type        = 1
	int16Type       = 2
	int32Type       = 3
	floatType       = 4
	doubleType      = 5
	stringReference = 6
)

var load = sync.OnceValues(func() (*library, error) {
	program, _ := os.Executable() // without it, nothing is sought beside the program
	if target, err := filepath.EvalSymlinks(program); err == nil {
		program = target
	}

	for _, name := range places(runtime.GOOS, program, os.Getenv) {
		if handle, err := openLibrary(name); err == nil {
			return bind(handle)
		}
	}
	return nil, errAbsent
})

// Available reports why the library cannot be used, if it cannot.
func Available() error {
	_, err := load()
	return err
}

func bind(handle uintptr) (*library, error) {
	l := &library{handle: handle}
	for name, function := range map[string]any{ // as purego takes functions of any signature
		"error_message":                     &l.message,
		"get_table_name":                    &l.tableName,
		"variable_get_name":                 &l.name,
		"variable_get_label":                &l.label,
		"variable_get_format":               &l.display,
		"value_is_missing":                  &l.isMissing,
		"string_value":                      &l.stringOf,
		"set_file_character_encoding":       &l.setEncoding,
		"writer_set_table_name":             &l.setTableName,
		"add_variable":                      &l.addVariable,
		"variable_set_label":                &l.setLabel,
		"variable_set_format":               &l.setDisplay,
		"add_label_set":                     &l.addLabels,
		"label_double_value":                &l.labelNumber,
		"label_string_value":                &l.labelString,
		"label_tagged_value":                &l.labelTag,
		"variable_add_missing_double_range": &l.missingNumbers,
		"variable_add_missing_string_value": &l.missingString,
		"add_string_ref":                    &l.addLongString,
		"insert_string_value":               &l.insertString,
		"insert_double_value":               &l.insertDouble,
		"insert_float_value":                &l.insertFloat,
		"insert_int32_value":                &l.insertInt32,
		"insert_tagged_missing_value":       &l.insertTag,
		"insert_string_ref":                 &l.insertLong,
		"insert_missing_value":              &l.insertMissing,
	} {
		address, err := symbol(handle, "readstat_"+name)
		if err != nil {
			return nil, errAbsent
		}
		purego.RegisterFunc(function, address)
	}

	l.makeCallbacks()
	if valuesByReference {
		l.passValuesByReference()
	}
	return l, nil
}

// makeCallbacks lets the library call into the reading or writing at hand. A handler returns 0 to go on.
func (l *library) makeCallbacks() {
	l.onTable = purego.NewCallback(func(metadata, _ uintptr) uintptr {
		l.reading.table = l.tableName(metadata)
		return 0
	})
	l.onVariable = purego.NewCallback(func(_, variable uintptr, labels *byte, _ uintptr) uintptr {
		l.reading.variable(variable, goString(labels))
		return 0
	})
	l.onValue = purego.NewCallback(func(_, variable, payload, kind, _ uintptr) uintptr {
		return l.reading.value(variable, payload, kind)
	})
	l.onLabel = purego.NewCallback(func(set *byte, payload, kind uintptr, label *byte, _ uintptr) uintptr {
		l.reading.valueLabel(goString(set), payload, kind, goString(label))
		return 0
	})
	l.onWeight = purego.NewCallback(func(variable, _ uintptr) uintptr {
		l.reading.weight = variable
		return 0
	})

	l.onSeek = purego.NewCallback(func(offset int64, whence int32, _ uintptr) int64 {
		at, err := l.reading.source.Seek(offset, int(whence))
		if err != nil {
			return -1
		}
		return at
	})
	l.onRead = purego.NewCallback(func(data *byte, size, _ uintptr) int64 {
		n, err := io.ReadFull(l.reading.source, unsafe.Slice(data, size))
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return -1
		}
		return int64(n)
	})
	l.onNothing = purego.NewCallback(func() uintptr { return 0 })

	l.onBytes = purego.NewCallback(func(data *byte, size, _ uintptr) uintptr {
		n, _ := l.writing.Write(unsafe.Slice(data, size)) // the writer keeps its first error for Flush
		return uintptr(n)
	})
}

// cValue is a readstat_value_t on Windows, whose compilers give its bits for missing values a word of their own.
type cValue struct{ payload, typeAndTag, missing uintptr }

// Elsewhere those two bits follow the type and the tag.
const (
	typeAndTagBits = 40
	missingMask    = 0b11
)

func newCValue(payload, kind uintptr) *cValue { return &cValue{payload, kind, kind >> typeAndTagBits} }

func (v *cValue) kind() uintptr {
	return v.typeAndTag&(1<<typeAndTagBits-1) | v.missing&missingMask<<typeAndTagBits
}

// valuesByReference holds where C passes and returns a readstat_value_t through a pointer, and not in two registers.
const valuesByReference = runtime.GOOS == "windows"

// passValuesByReference replaces each function and callback that takes a readstat_value_t.
func (l *library) passValuesByReference() {
	var isMissing func(value *cValue, variable uintptr) int32
	purego.RegisterLibFunc(&isMissing, l.handle, "readstat_value_is_missing")
	l.isMissing = func(payload, kind, variable uintptr) int32 { return isMissing(newCValue(payload, kind), variable) }

	var stringOf func(value *cValue) string
	purego.RegisterLibFunc(&stringOf, l.handle, "readstat_string_value")
	l.stringOf = func(payload, kind uintptr) string { return stringOf(newCValue(payload, kind)) }

	l.onValue = purego.NewCallback(func(_, variable uintptr, value *cValue, _ uintptr) uintptr {
		return l.reading.value(variable, value.payload, value.kind())
	})
	l.onLabel = purego.NewCallback(func(set *byte, value *cValue, label *byte, _ uintptr) uintptr {
		l.reading.valueLabel(goString(set), value.payload, value.kind(), goString(label))
		return 0
	})
}

// callForValue runs a function that writes its result through a hidden first argument.
func callForValue(address, variable, index uintptr) (payload uintptr) {
	var function func(result *cValue, variable, index uintptr)
	purego.RegisterFunc(&function, address)

	var result cValue
	function(&result, variable, index)
	return result.payload
}

// call runs a function whose arguments and result are all integers or pointers of C's.
// Of a result that is a readstat_value_t, it returns the payload.
func (l *library) call(name string, arguments ...uintptr) uintptr {
	address, _ := symbol(l.handle, "readstat_"+name) // every release of the library has those that are used
	if valuesByReference && strings.HasPrefix(name, "variable_get_missing_range_") {
		return callForValue(address, arguments[0], arguments[1])
	}

	result, _, _ := purego.SyscallN(address, arguments...)
	return result
}

func (l *library) check(code int32) error {
	if code == 0 {
		return nil
	}
	return errors.New(l.message(code))
}

// Package dsv reads delimiter-separated text as spreadsheets and people save
// it. encoding/csv cannot serve: it knows no bare CR line ends, no space after
// a closing quote and no limit on a cell.
package dsv

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/value"
)

const sampleSize = 256 << 10

// Text is an unpacked stream with ASCII-compatible line ends and separators.
// Its cells become UTF-8 in Clean, so that a file whose first accent comes
// late needs no second pass.
type Text struct {
	*bufio.Reader
	// Encoding names the encoding found so far, or is empty while all is ASCII.
	Encoding string
	settled  bool
}

const (
	nameUTF8 = "UTF-8"
	// Legacy is the encoding assumed for bytes that are not UTF-8.
	Legacy = "Windows-1252"
)

// Decode unpacks gzip and decodes r from the named encoding, or from the one
// that it detects if name is empty.
func Decode(r io.Reader, name string) (*Text, error) {
	text := &Text{Reader: bufio.NewReaderSize(r, sampleSize)}
	if bytes.HasPrefix(text.Sample(), []byte{0x1f, 0x8b}) {
		unpacked, err := gzip.NewReader(text.Reader)
		if err != nil {
			return nil, fmt.Errorf("broken gzip data: %w", err)
		}
		text.Reader = bufio.NewReaderSize(gzipErrors{unpacked}, sampleSize)
	}
	from, found := wideEncoding(text.Sample())
	if name != "" && from == nil {
		var err error
		if from, err = htmlindex.Get(strings.Replace(strings.ToLower(name), "latin-", "latin", 1)); err != nil {
			return nil, fmt.Errorf("unknown --encoding %q; try utf-8, utf-16le, windows-1252 or latin2", name)
		}
		found = name
	}
	text.Encoding, text.settled = found, from != nil
	if from != nil && from != utf16.UTF8 {
		text.Reader = bufio.NewReaderSize(from.NewDecoder().Reader(text.Reader), sampleSize)
	}
	for bytes.HasPrefix(text.Sample(), []byte("\ufeff")) {
		_, _ = text.Discard(3)
	}
	return text, nil
}

// gzipErrors names the cause of a failed read and repeats it, since a bufio
// reader forgets an error that it met while peeking.
type gzipErrors struct{ from io.Reader }

func (g gzipErrors) Read(p []byte) (int, error) {
	n, err := g.from.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("broken gzip data: %w", err)
	}
	return n, err
}

// Sample returns the start of what is left to read, without consuming it.
func (t *Text) Sample() []byte {
	sample, _ := t.Peek(sampleSize) // a failure comes again on the next read
	return sample
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark or their zero bytes.
func wideEncoding(sample []byte) (encoding.Encoding, string) {
	var zeros [2]int
	sample = sample[:min(len(sample), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(sample, []byte(mark)) }
	mostly := func(side int) bool { return zeros[side] > max(1, len(sample)/32) && zeros[side] > 8*zeros[1-side] }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case starts("\xff\xfe"), !starts("\xfe\xff") && mostly(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM), "UTF-16LE"
	case starts("\xfe\xff"), mostly(0):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM), "UTF-16BE"
	}
	return nil, ""
}

// Clean returns a cell as trimmed UTF-8.
func (t *Text) Clean(cell []byte) (string, error) {
	var seen byte
	for _, b := range cell {
		seen |= b
		if b == 0 {
			return "", remedy.OtherEncoding("a zero byte: this is not a text file, or it has another encoding")
		}
	}
	if seen < utf8.RuneSelf {
		return Trim(string(cell)), nil
	}
	found := nameUTF8
	if !utf8.Valid(cell) {
		found = Legacy
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // every byte has a decoding
	}
	switch {
	case t.settled && found == Legacy:
		return "", remedy.OtherEncoding("bytes that are not " + t.Encoding)
	case t.Encoding == "":
		t.Encoding = found
	case !t.settled && t.Encoding != found:
		return "", remedy.OtherEncoding("UTF-8 is mixed with another encoding").
			Advising("save the file again, or name one with --encoding")
	}
	return value.Normal(Trim(string(cell))), nil
}

// Trim removes the white and invisible characters around a value.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0x1a
	})
}

package dsv

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/kithdata/kith/internal/limit"
)

// Scanner splits text into records. It is not safe for concurrent use.
type Scanner struct {
	// Line is the 1-based line on which the last record starts.
	Line int

	from                io.Reader
	separator           byte
	maxCell, maxColumns int
	buffer              []byte
	start               int
	nextLine            int
	ended               bool
	quoted              bool
	cells               [][]byte
	stops               [256]bool
}

// NewScanner reads records from r. With a space as the separator, tabs separate too.
func NewScanner(r io.Reader, separator byte, maxCell, maxColumns int) *Scanner {
	s := &Scanner{from: r, separator: separator, maxCell: maxCell, maxColumns: maxColumns, nextLine: 1}
	s.stops[separator] = true
	s.stops['\n'] = true
	s.stops['\r'] = true
	s.stops['\t'] = s.stops['\t'] || separator == ' '
	return s
}

// SkipLines discards n lines of t, whatever quotes they hold.
func (t *Text) SkipLines(n int) {
	for n > 0 {
		b, err := t.ReadByte()
		if err != nil {
			return // the scanner meets the same error
		}
		if next, _ := t.Peek(1); b == '\n' || b == '\r' && !bytes.Equal(next, []byte("\n")) {
			n--
		}
	}
}

// After tells the scanner that lines were skipped before its input starts.
func (s *Scanner) After(lines int) { s.nextLine += lines }

// Next returns the cells of the next record, valid until the next call, or io.EOF.
func (s *Scanner) Next() ([][]byte, error) {
	s.Line = s.nextLine
	for {
		if s.start == len(s.buffer) && s.ended {
			return nil, io.EOF
		}
		whole, err := s.record()
		if err == nil && !whole {
			err = s.refill()
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", s.Line, err)
		}
		if whole {
			return s.cells, nil
		}
	}
}

var errOpenQuote = errors.New("a quote opens here and never closes")

// DropLastLine passes over the last line of a file if it was cut short inside quotes, as the error of Next says.
// It reports whether it did. An open quote in an earlier line would take the rows below it along.
func (s *Scanner) DropLastLine(err error) bool {
	if !errors.Is(err, errOpenQuote) || bytes.ContainsAny(bytes.TrimRight(s.buffer[s.start:], "\r\n"), "\r\n") {
		return false
	}
	s.start = len(s.buffer)
	return true
}

// Blank reports whether the last record is an empty row. A quoted empty cell
// is a value: it is how a writer keeps a row of blanks.
func (s *Scanner) Blank() bool {
	for _, cell := range s.cells {
		if len(cell) > 0 && (cell[0] > ' ' && cell[0] < 0x7f || Trim(string(cell)) != "") {
			return false
		}
	}
	return !s.quoted
}

func (s *Scanner) refill() error {
	rest := s.buffer[s.start:]
	if len(rest) > 64*s.maxCell {
		return fmt.Errorf(
			"a row is longer than 64 times the cell limit of %s; raise it with --max-cell",
			limit.Format(int64(s.maxCell)),
		)
	}
	if len(rest)*2 >= cap(s.buffer) {
		s.buffer = make([]byte, max(sampleSize, 2*cap(s.buffer)))
	}
	s.buffer = s.buffer[:cap(s.buffer)]
	filled := copy(s.buffer, rest)
	for filled < len(s.buffer) && !s.ended {
		n, err := s.from.Read(s.buffer[filled:])
		filled += n
		if s.ended = errors.Is(err, io.EOF); err != nil && !s.ended {
			return err
		}
	}
	s.buffer, s.start = s.buffer[:filled], 0
	return nil
}

// record parses one record, or reports that the buffer ends before it does.
func (s *Scanner) record() (whole bool, err error) {
	data, at, lines := s.buffer, s.start, 1
	s.cells, s.quoted = s.cells[:0], false
	for {
		for s.separator != ' ' && at < len(data) && data[at] == ' ' {
			at++
		}
		var cell []byte
		if at < len(data) && data[at] == '"' {
			if cell, at, err = s.quotedCell(at + 1); err != nil {
				return false, err
			}
			lines += bytes.Count(cell, []byte("\n"))
		} else {
			from := at
			for at < len(data) && !s.stops[data[at]] {
				at++
			}
			cell = data[from:at]
		}
		if len(cell) > s.maxCell {
			return false, limit.CellError(s.maxCell)
		}
		s.cells = append(s.cells, cell)
		if len(s.cells) > s.maxColumns {
			return false, limit.ColumnsError(s.maxColumns)
		}
		if at+1 >= len(data) && !s.ended {
			return false, nil
		}
		if at < len(data) && data[at] != '\n' && data[at] != '\r' {
			at++
			continue
		}
		if at+1 < len(data) && data[at] == '\r' && data[at+1] == '\n' {
			at++
		}
		s.start = min(at+1, len(data))
		s.nextLine += lines
		return true, nil
	}
}

// quotedCell reads the cell whose text starts at from, and returns where it ends.
func (s *Scanner) quotedCell(from int) (cell []byte, end int, err error) {
	data, escaped := s.buffer, false
	s.quoted = true
	for end = from; ; end += 2 {
		next := bytes.IndexByte(data[end:], '"')
		if next < 0 && s.ended {
			return nil, 0, errOpenQuote
		}
		if next < 0 {
			return data[from:], len(data), nil
		}
		end += next
		if end+1 == len(data) || data[end+1] != '"' {
			break
		}
		escaped = true
	}
	cell = data[from:end]
	if escaped {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	if bytes.IndexByte(cell, '\r') >= 0 {
		cell = bytes.ReplaceAll(bytes.ReplaceAll(cell, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	for end++; end < len(data) && !s.stops[data[end]]; end++ {
		if data[end] != ' ' && data[end] != 0x1a {
			return nil, 0, errors.New(`text follows a closing quote; inside quotes, write a quote as ""`)
		}
	}
	return cell, end, nil
}

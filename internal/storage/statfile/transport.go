package statfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
)

// A transport file is a run of records. Three describe the library, and then come its tables, one after another.
const (
	recordSize    = 80
	librarySize   = 3 * recordSize
	headerOpening = "HEADER RECORD*******"
)

var errCutShort = errors.New("not a whole SAS transport file: it is cut short")

// member is one table of a transport file. ReadStat knows only files of one, and takes the others for rows.
type member struct {
	file             io.ReaderAt
	name             string
	start, rows, end int64 // offsets of its header, its first row, and its end
}

// findMember lists the tables of a transport file and returns the chosen one.
func findMember(file io.ReaderAt, choose func(tables []string) (string, error)) (*member, error) {
	members, err := listMembers(file)
	if err != nil {
		return nil, err
	}

	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.name
	}
	name, err := choose(names)
	if err != nil {
		return nil, err
	}
	return members[slices.Index(names, name)], nil
}

func listMembers(file io.ReaderAt) (members []*member, _ error) {
	records := bufio.NewReader(io.NewSectionReader(file, 0, 1<<62))
	record := make([]byte, recordSize)
	isHeader := func(names ...string) bool {
		name, opens := bytes.CutPrefix(record, []byte(headerOpening))
		return opens && slices.Contains(names, string(bytes.TrimSpace(name[:8])))
	}

	last, nameSize := &member{}, 8
	for at := int64(0); ; at += recordSize {
		_, err := io.ReadFull(records, record)
		switch {
		case at == 0 && !isHeader("LIBRARY", "LIBV8"):
			return nil, errors.New("not a SAS transport file of the XPORT engine; one made by PROC CPORT only SAS can open")
		case errors.Is(err, io.EOF) && last.rows > 0:
			return members, nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return nil, errCutShort
		case err != nil:
			return nil, err
		case isHeader("LIBV8"):
			nameSize = 32
		case isHeader("MEMBER", "MEMBV8"):
			last = &member{file: file, start: at}
			members = append(members, last)
		case members == nil:
		case at == last.start+2*recordSize:
			last.name = strings.TrimSpace(string(record[8:][:nameSize]))
		case last.rows == 0 && isHeader("OBS", "OBSV8"):
			last.rows = at + recordSize
		}
		last.end = at + recordSize
	}
}

// alone returns the file as it would be with no other table.
func (m *member) alone() io.ReadSeeker { return io.NewSectionReader(m, 0, librarySize+m.end-m.start) }

// ReadAt reads the library's records and then the member's.
func (m *member) ReadAt(data []byte, at int64) (int, error) {
	library := int(max(0, min(librarySize-at, int64(len(data)))))
	if n, err := m.file.ReadAt(data[:library], at); err != nil && library > 0 {
		return n, err
	}
	n, err := m.file.ReadAt(data[library:], m.start+max(0, at-librarySize))
	return library + n, err
}

// checkEnd demands that only the blanks that fill a record follow the last whole row.
func (m *member) checkEnd(rowSize int64) error {
	left := (m.end - m.rows) % max(1, rowSize)
	if left >= recordSize {
		return errCutShort
	}

	rest := make([]byte, left)
	if _, err := m.file.ReadAt(rest, m.end-left); err != nil && left > 0 {
		return err
	}
	if len(bytes.Trim(rest, " \x00")) > 0 {
		return errCutShort
	}
	return nil
}

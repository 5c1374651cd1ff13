package statfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// refuseDeletedRows refuses a SAS table with rows that are only marked as deleted, which ReadStat returns like any other.
func refuseDeletedRows(file io.ReaderAt) error {
	if deleted := deletedRows(file); deleted > 0 {
		return fmt.Errorf(
			"it still holds %d row(s) that SAS has marked as deleted; write it anew without them, as by: data new; set old; run;",
			deleted,
		)
	}
	return nil
}

// deletedRows reads the count that the row size subheader keeps. It gives 0 for a damaged file, which ReadStat refuses.
func deletedRows(file io.ReaderAt) uint64 {
	const (
		wideAt, shiftedAt, orderAt = 32, 35, 37 // in the header
		sizesAt                    = 196        // of the header and of a page
		marked                     = 0x33
		smallestPage, largestPage  = 1 << 10, 1 << 24
	)
	header := make([]byte, sizesAt+12)
	if _, err := file.ReadAt(header, 0); err != nil {
		return 0
	}

	layout := sasLayout{order: binary.BigEndian, word: 4}
	if header[orderAt] == 1 {
		layout.order = binary.LittleEndian
	}
	if header[wideAt] == marked {
		layout.word = 8
	}
	sizes := header[sizesAt:]
	if header[shiftedAt] == marked {
		sizes = sizes[4:]
	}

	pageSize := layout.order.Uint32(sizes[4:])
	if pageSize < smallestPage || pageSize > largestPage {
		return 0
	}
	page := make([]byte, pageSize)
	for at := int64(layout.order.Uint32(sizes)); ; at += int64(pageSize) {
		if _, err := file.ReadAt(page, at); err != nil {
			return 0
		}
		if deleted, found := layout.deletedOn(page); found {
			return deleted
		}
	}
}

// sasLayout is how a SAS table writes its numbers.
type sasLayout struct {
	order binary.ByteOrder
	word  int // bytes
}

func (l sasLayout) wordAt(data []byte, index int) uint64 {
	if l.word == 8 {
		return l.order.Uint64(data[8*index:])
	}
	return uint64(l.order.Uint32(data[4*index:]))
}

// deletedOn looks for the row size subheader among those of a page.
func (l sasLayout) deletedOn(page []byte) (deleted uint64, found bool) {
	const deletedWord = 7
	pageHeader, pointer := 4*l.word+8, 3*l.word
	subheaders := int(l.order.Uint16(page[pageHeader-4:]))

	for i := range min(subheaders, (len(page)-pageHeader)/pointer) {
		offset := l.wordAt(page[pageHeader+i*pointer:], 0)
		if offset > uint64(len(page)-(deletedWord+1)*l.word) {
			continue
		}
		if subheader := page[offset:]; bytes.Contains(subheader[:l.word], []byte("\xf7\xf7\xf7\xf7")) {
			return l.wordAt(subheader, deletedWord), true
		}
	}
	return 0, false
}

// catalogues lists the files of labels beside a SAS table, with the one of its own name last, so that it wins.
func catalogues(path string) (paths []string) {
	stem := func(name string) string { return strings.ToLower(strings.TrimSuffix(name, filepath.Ext(name))) }
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed offers none

	var own []string
	for _, entry := range entries {
		beside := filepath.Join(filepath.Dir(path), entry.Name())
		switch {
		case !strings.EqualFold(filepath.Ext(beside), ".sas7bcat") || entry.IsDir():
		case stem(entry.Name()) == stem(filepath.Base(path)):
			own = append(own, beside)
		default:
			paths = append(paths, beside)
		}
	}
	return slices.Concat(paths, own)
}

package ingest

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// openArchive opens a zip file, which may be a workbook or hold one text file.
func openArchive(file string, options Options) (source, []field, error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return openWorkbook(file, options) // which says what is wrong
	}
	entry, err := onlyEntry(archive)
	if entry == nil {
		if err = errors.Join(err, archive.Close()); err != nil {
			return nil, nil, err
		}
		return openWorkbook(file, options)
	}

	text, fields, err := openEntry(entry, archive, options)
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", entry.Name, err), archive.Close())
	}
	return text, fields, nil
}

func openEntry(entry *zip.File, archive *zip.ReadCloser, options Options) (source, []field, error) {
	stream, err := entry.Open()
	if err != nil {
		return nil, nil, err
	}

	buffered := bufio.NewReader(stream)
	head, _ := buffered.Peek(headSize) // a short file is a text file
	if binaryOpener(entry.Name, head) != nil {
		return nil, nil, errors.New("only text is read from a zip archive; unpack it")
	}
	return openDelimited(buffered, archive, options)
}

// onlyEntry returns the one file of an archive, or nil if it is an .xlsx workbook.
func onlyEntry(archive *zip.ReadCloser) (*zip.File, error) {
	has := func(name string) bool {
		_, err := fs.Stat(archive, name)
		return err == nil
	}
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || path.Base(f.Name) == ".DS_Store"
	})

	switch {
	case has("xl/workbook.bin"):
		return nil, errors.New("a binary Excel workbook (.xlsb) cannot be read; save it as .xlsx or CSV")
	case has("mimetype") && has("content.xml"):
		return nil, errors.New("an OpenDocument file (.ods) cannot be read; save it as .xlsx or CSV")
	case slices.ContainsFunc(files, func(f *zip.File) bool { return strings.EqualFold(f.Name, "[Content_Types].xml") }):
		return nil, nil
	case len(files) != 1:
		return nil, fmt.Errorf("this is a zip archive of %d files; unpack it, and name the table", len(files))
	}
	return files[0], nil
}

// refusal returns the opener of a format that is known by name, but not read.
func refusal(message string) opener {
	return func(string, Options) (source, []field, error) { return nil, nil, errors.New(message) }
}

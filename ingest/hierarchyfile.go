package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kithdata/kith/ingest/internal/dsv"
	"github.com/kithdata/kith/internal/values/remedy"
)

// hierarchyLine is one value's labels, and where they stand.
type hierarchyLine struct {
	labels []string
	number int
}

// ReadHierarchy reads a file in ARX's format, value;parent;…;* without a
// header, for the values of column. A missing value needs no line. Options
// supply the encoding and the limits.
func ReadHierarchy(path string, column *Column, options Options) (*Hierarchy, error) {
	lines, err := readHierarchyLines(path, Options{MaxCell: options.MaxCell, MaxColumns: options.MaxColumns})
	if err != nil && options.Encoding != "" || err == nil && lacking(column, lines) != nil && options.Encoding != "" {
		lines, err = readHierarchyLines(
			path,
			Options{Encoding: options.Encoding, MaxCell: options.MaxCell, MaxColumns: options.MaxColumns},
		)
	}
	if err != nil {
		return nil, err
	}
	if column.folded {
		matchFolded(column, lines)
	}
	if lacks := lacking(column, lines); lacks != nil {
		return nil, fmt.Errorf(
			"%s has no line for the value %q of column %q (values without a line: %d)",
			path,
			lacks[0],
			column.Name,
			len(lacks),
		)
	}
	lineOf := func(code uint32) hierarchyLine { return lines[hierarchyKey(column.Text(code))] }
	h, overlap := nest(column, func(code uint32) []string { return lineOf(code).labels })
	if overlap != nil {
		if apart := nestApart(column, func(code uint32) []string { return lineOf(code).labels }); apart != nil {
			return apart, nil
		}
		return nil, fmt.Errorf("%s: line %d: %w (line %d); give the two different names",
			path, lineOf(overlap.code).number, overlap, lineOf(overlap.otherCode).number)
	}
	return h, nil
}

func hierarchyKey(value string) string { return norm.NFC.String(value) }

func lacking(column *Column, lines map[string]hierarchyLine) (values []string) {
	for code, text := range column.Values {
		if _, listed := lines[hierarchyKey(text)]; !listed && !column.Missing(uint32(code)) && text != Star {
			values = append(values, text)
		}
	}
	return values
}

func readHierarchyLines(path string, options Options) (map[string]hierarchyLine, error) {
	lines := map[string]hierarchyLine{}
	return lines, readText(path, options, func(text *textFile, options Options) error {
		if text.separator == 0 {
			text.separator = dsv.ListSeparator(text.Sample(), ';')
		}
		return text.eachRecord(options, func(number int, cells []string) error {
			labels := slices.Clone(cells[1:max(1, usedWidth(cells))])
			if top := slices.Index(labels, Star); top >= 0 { // nothing is above it, so the rest are remarks or padding
				labels = labels[:top+1]
			}
			if len(labels) > 100 {
				return errors.New("a hierarchy has at most 100 levels")
			}
			for level, label := range labels {
				labels[level] = cmp.Or(label, cells[level]) // a gap repeats the label below it
				cells[level+1] = labels[level]
			}
			key := hierarchyKey(cells[0])
			if first, twice := lines[key]; twice && !slices.Equal(first.labels, labels) {
				return fmt.Errorf("%q has other labels on line %d", cells[0], first.number)
			}
			lines[key] = hierarchyLine{labels, number}
			return nil
		})
	})
}

// FindHierarchy returns the file of a folder that is named COLUMN.csv or
// *_hierarchy_COLUMN.csv, whatever the case, or "" if there is none.
func FindHierarchy(folder, column string) (string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", located(folder, err)
	}
	want := fold(HierarchyFileName(column))
	var found []string
	for _, entry := range entries {
		name := strings.TrimSuffix(fold(entry.Name()), ".gz")
		if name == want {
			return filepath.Join(folder, entry.Name()), nil
		}
		if strings.HasSuffix(name, "_hierarchy_"+want) && !strings.HasPrefix(name, ".") {
			found = append(found, filepath.Join(folder, entry.Name()))
		}
	}
	if len(found) > 1 {
		cause := fmt.Sprintf("column %q has several hierarchies: %s", column, quoteAll(found))
		unsettled := remedy.New(remedy.SeveralHierarchies, column, cause)
		for _, file := range found {
			unsettled.Remedies = append(unsettled.Remedies, Remedy{Setting: "hierarchy", Value: column + "=" + file})
		}
		return "", unsettled.Advising("choose with --hierarchy COL=FILE")
	}
	return cmp.Or(found...), nil
}

// HierarchyFileName is COLUMN.csv, with _ for what a file name cannot hold.
func HierarchyFileName(column string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == '/' || r == '\\' {
			return '_'
		}
		return r
	}, column) + ".csv"
}

// nestApart takes a label that is spelled like a value in another branch for a node of its own, as ARX does.
// It returns nil if that is not enough.
func nestApart(column *Column, above func(code uint32) []string) *Hierarchy {
	const mark = "\x00"
	elsewhere := map[string]bool{}
	for code, text := range column.Values {
		elsewhere[text] = !slices.Contains(above(uint32(code)), text) && text != Star
	}
	h, overlap := nest(column, func(code uint32) (labels []string) {
		for _, label := range above(code) {
			if elsewhere[label] {
				label += mark
			}
			labels = append(labels, label)
		}
		return labels
	})
	if overlap != nil {
		return nil
	}
	for node, label := range h.Labels {
		h.Labels[node] = strings.TrimSuffix(label, mark)
	}
	return h
}

// matchFolded gives a value of a folded column the line of any of its spellings.
func matchFolded(column *Column, lines map[string]hierarchyLine) {
	byFold := map[string]hierarchyLine{}
	for _, key := range slices.Sorted(maps.Keys(lines)) {
		byFold[FoldValue(key)] = lines[key]
	}
	for _, text := range lacking(column, lines) {
		if line, found := byFold[FoldValue(text)]; found {
			lines[hierarchyKey(text)] = line
		}
	}
}

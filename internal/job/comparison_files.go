package job

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/source"
)

// readTables reads the three files. What values mean is the same in all. The flags that describe a file, such as
// --sheet and --skip, are the original's, and serve for another file only if it has the same extension.
func (j *comparisonJob) readTables(ctx context.Context) (err error) {
	c := j.Comparison
	if j.original, err = j.readWhole(ctx, j.source); err != nil {
		return err
	}

	// A tool that wrote the release has usually left the original's quirks behind.
	j.release, err = j.readTable(ctx, c.Release, j.detecting())
	if err != nil && j.likeOriginal(c.Release) {
		if table, again := j.readTable(ctx, c.Release, j.sameFormat()); again == nil {
			j.release, err = table, nil
		}
	}
	if err != nil || c.Control == "" {
		return err
	}

	options := j.detecting()
	if j.likeOriginal(c.Control) {
		options = j.sameFormat()
	}
	j.asked.Control, err = j.readTable(ctx, c.Control, options)

	return err
}

func (j *comparisonJob) likeOriginal(path string) bool {
	return filepath.Ext(path) != "" && strings.EqualFold(filepath.Ext(path), filepath.Ext(j.path))
}

// sameFormat returns the options for another file that is laid out as the original is.
func (j *comparisonJob) sameFormat() ingest.Options {
	o := j.options
	o.SkipRows, o.AllowAbsent = nil, true

	return o
}

// detecting returns the options for another file whose layout is to be detected.
func (j *comparisonJob) detecting() ingest.Options {
	o := j.sameFormat()
	o.Separator, o.LongSeparator, o.Encoding, o.Skip = 0, "", "", 0
	o.Table, o.Query, o.Sheet = "", "", ""
	o.NoHeader = false

	return o
}

func (j *comparisonJob) readTable(ctx context.Context, path string, options ingest.Options) (*ingest.Table, error) {
	other, err := source.At(path, options)
	if err != nil {
		return nil, err
	}
	defer other.Close()

	return j.readWhole(ctx, other)
}

func (j *comparisonJob) readWhole(ctx context.Context, from *source.Source) (*ingest.Table, error) {
	j.front.Progress("reading "+filepath.Base(from.Name()), 0)
	if err := from.Open(); err != nil {
		return nil, err
	}

	table, err := from.Whole(ctx, from.Readable())
	if err == nil {
		j.passNotes(from)
	}
	return table, err
}

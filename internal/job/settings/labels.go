package settings

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/internal/source"
)

// Labels holds the flags that say where each column's hierarchy comes from.
type Labels struct {
	sources, masks []string
}

func (l *Labels) declare(flags *pflag.FlagSet) {
	flags.StringArrayVar(
		&l.sources,
		"hierarchy",
		nil,
		"a `folder` of COLUMN.csv files in ARX's format, or COL=FILE; may be repeated",
	)
	flags.StringSliceVar(&l.masks, "mask", nil, "`columns` of codes to hide from their end, as in 9410*")
	mark(flags, isPath, "hierarchy")
}

// Sources tells the folders among the hierarchies from the files of single columns.
func (l *Labels) Sources() (source.Labels, error) {
	labels := source.Labels{Files: map[string]string{}, Masks: l.masks}
	for _, text := range l.sources {
		column, file, isFile := strings.Cut(text, "=")
		info, missing := os.Stat(text)
		switch {
		case missing == nil && info.IsDir():
			labels.Folders = append(labels.Folders, text)
		case isFile:
			labels.Files[column] = file
		default:
			return labels, fmt.Errorf("--hierarchy %s is not a folder; for one file, write COL=FILE", text)
		}
	}
	return labels, nil
}

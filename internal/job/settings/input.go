package settings

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/limit"
)

// Input holds the flags that say how to read a file, and the roles of its columns.
type Input struct {
	Layout, Item string
	Roles        ingest.Roles
	Rest         string // the role of the columns that have none

	options                       ingest.Options
	separator, maxMemory, maxCell string
	types, frameDoubts            []string
}

// Layouts are the values of --layout.
func Layouts() []string { return []string{"table", "pairs", "baskets", "matrix", "graph"} }

func (in *Input) declare(flags *pflag.FlagSet) {
	flags.StringSliceVar(
		&in.Roles.QuasiIdentifiers,
		"qi",
		nil,
		"quasi-identifier `columns`, also as Q* or Q1:Q30; others without a role are left out (default: all without a role)",
	)
	flags.StringSliceVar(
		&in.Roles.Sensitive,
		"sensitive",
		nil,
		"`columns` that are published as they are, and protected by --l and --t",
	)
	flags.StringSliceVar(&in.Roles.Keep, "keep", nil, "`columns` that are published as they are")
	flags.StringSliceVar(&in.Roles.Drop, "drop", nil, "`columns` that are never published")
	flags.StringVar(&in.Rest, "rest", "", "the `role` of every column that has none: qi, sensitive, keep or drop")
	flags.StringVar(&in.Roles.Person, "person", "", "the `column` that names the person; k then counts people, not rows")
	flags.StringVar(&in.Layout, "layout", "table", "the `shape` of the input: "+strings.Join(Layouts(), ", "))
	flags.StringVar(&in.Item, "item", "", "the `column` of items, for pairs or a Parquet list")
	flags.StringVar(&in.options.Table, "table", "", "the table of a SQLite or SAS transport file, by `name`")
	flags.StringVar(&in.options.Query, "query", "", "the `SQL` that selects the rows of a SQLite file")
	flags.StringVar(&in.options.Sheet, "sheet", "", "the sheet of an Excel workbook, by `name`")
	flags.StringVar(&in.separator, "separator", "", "the `characters` between cells, or tab or space (default: detected)")
	flags.StringVar(&in.options.Encoding, "encoding", "", "the `name` of the text's encoding (default: detected)")
	flags.BoolVar(&in.options.Header, "header", false, "the first row is the header, whatever it looks like")
	flags.BoolVar(&in.options.NoHeader, "no-header", false, "the first row is data; columns are column1, column2, …")
	flags.IntVar(&in.options.Skip, "skip", 0, "`lines` to skip before the header")
	flags.IntSliceVar(
		&in.options.SkipRows,
		"skip-rows",
		nil,
		"`rows` that are not people, such as totals, counted from 1 below the header",
	)
	flags.StringSliceVar(
		&in.options.Missing,
		"missing",
		nil,
		`the `+"`texts`"+` that mean no value, besides the blank (default NA,N/A,n/a,#N/A,NaN,NULL,null,\N,?)`,
	)
	flags.StringSliceVar(
		&in.types,
		"type",
		nil,
		"`COL=TYPE`: quantity, code, text, date, timestamp, time, integer, number or decimal-comma (default: detected)",
	)
	flags.StringVar(&in.options.DateOrder, "date-order", "", "the `order` in dates such as 01/02/2024: dmy, mdy or ymd")
	in.declareLimits(flags)
	flags.StringSliceVar(
		&in.options.Fold,
		"fold",
		nil,
		"`columns` whose values are merged if they differ only in case or a final stop",
	)
	mark(flags, isRole, "qi", "sensitive", "keep", "drop", "person")
	mark(flags, isPrivate, "query")
	mark(flags, isMeaning, "missing", "type", "date-order", "fold")
	offer(flags, "rest", "qi", "sensitive", "keep", "drop")
	offer(flags, "layout", Layouts()...)
	offer(flags, "date-order", "dmy", "mdy", "ymd")
}

// declareFrameDoubts adds the flag by which the Python and R packages say what their copy of a data frame cannot show.
func (in *Input) declareFrameDoubts(flags *pflag.FlagSet) {
	flags.StringArrayVar(&in.frameDoubts, "frame-doubt", nil, "a doubt as `JSON`, with code, column, cause and advice")
	flags.Lookup("frame-doubt").Hidden = true
	mark(flags, isIncidental, "frame-doubt")
}

// Reading checks the flags and returns them as ingest takes them.
func (in *Input) Reading() (o ingest.Options, err error) {
	if !slices.Contains(Layouts(), in.Layout) {
		return o, fmt.Errorf("--layout is one of %s, not %q", strings.Join(Layouts(), ", "), in.Layout)
	}
	o = in.options
	o.Doubts = make([]ingest.Doubt, len(in.frameDoubts))
	for i, text := range in.frameDoubts {
		if err := json.Unmarshal([]byte(text), &o.Doubts[i]); err != nil {
			return o, fmt.Errorf("--frame-doubt: %w", err)
		}
	}

	o.MaxMemory = limit.DefaultMemory()
	if in.maxMemory != "" {
		if o.MaxMemory, err = limit.Parse(in.maxMemory); err != nil {
			return o, fmt.Errorf("--max-memory: %w", err)
		}
	}
	cell, err := limit.Parse(in.maxCell)
	if err != nil {
		return o, fmt.Errorf("--max-cell: %w", err)
	}
	o.MaxCell = int(min(cell, 1<<30))
	separator := in.separator
	names := map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
	if named, known := names[strings.ToLower(separator)]; known {
		separator = named
	}
	if strings.ContainsAny(separator, "\"\r\n") {
		return o, fmt.Errorf("--separator cannot hold a quote or a line end, as in %q", separator)
	}
	if len(separator) > 1 {
		o.LongSeparator = strings.ReplaceAll(separator, `\t`, "\t")
	} else if separator != "" {
		o.Separator = separator[0]
	}
	o.Types = map[string]ingest.Type{}
	return o, eachAssignment("--type", "COL=TYPE", in.types, func(column, kind string) error {
		synonyms := map[string]string{
			"string":   "text",
			"category": "text",
			"int":      "integer",
			"float":    "number",
			"numeric":  "number",
			"decimal":  "number",
		}
		if kind = strings.ToLower(kind); synonyms[kind] != "" {
			kind = synonyms[kind]
		}
		o.Types[column] = ingest.Type(kind)
		return nil
	})
}

func eachAssignment(flag, form string, texts []string, visit func(name, value string) error) error {
	for _, text := range texts {
		at := strings.LastIndex(text, "=")
		if at < 1 {
			return fmt.Errorf("%s takes %s, not %q", flag, form, text)
		}
		if err := visit(strings.TrimSpace(text[:at]), strings.TrimSpace(text[at+1:])); err != nil {
			return fmt.Errorf("%s %s: %w", flag, text, err)
		}
	}
	return nil
}

// Params reads --param name=value.
func Params(texts []string) (map[string]string, error) {
	params := map[string]string{}
	return params, eachAssignment("--param", "name=value", texts, func(name, value string) error {
		params[name] = value
		return nil
	})
}

func (in *Input) declareLimits(flags *pflag.FlagSet) {
	in.Layout = "table"
	flags.StringVar(
		&in.maxMemory,
		"max-memory",
		"",
		"the `size` past which kith works in parts or refuses (default 8GiB, or less on a small machine)",
	)
	flags.StringVar(&in.maxCell, "max-cell", "1MiB", "the largest `size` of a cell")
	flags.IntVar(&in.options.MaxColumns, "max-columns", limit.Columns, "the largest `number` of columns")
}

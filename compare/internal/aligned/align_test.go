package aligned

import (
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

func columnOf(texts string) *ingest.Column {
	column := &ingest.Column{Name: "x", Values: strings.Split(texts, ";")}
	for code := range column.Values {
		column.Codes = append(column.Codes, uint32(code))
	}
	return column
}

// covered lists, for each label, the values of the original and the control under it.
func covered(c *Column) string {
	var all []string
	for _, label := range c.Labels {
		var texts []string
		for rank, text := range c.Texts {
			if label.Covers.Has(int32(rank)) && c.Known.Of(int32(rank)) > 0 {
				texts = append(texts, text)
			}
		}
		slices.Sort(texts)
		all = append(all, strings.Join(texts, " "))
	}
	return strings.Join(all, ";")
}

func TestLabelsCoverTheirValues(t *testing.T) {
	for _, c := range []struct{ original, control, release, want string }{
		{"1;2;3", "4", "2.0;[2..4];[..2];[3..];*;2.5", "2;2 3 4;1 2;3 4;1 2 3 4;"},
		{"10;20;30", "40", "10-20;(10, 30];[10..30);<20;>=30;30+;10~30", "10 20;20 30;10 20;10;30 40;30 40;10 20 30"},
		{"1;2;NA", "", "{[1..2]|(missing)};;{1|2}", "1 2 NA;NA;1 2"},
		{"a;b;c;d", "e", "{a|b};{a|(rare)};A;a,d;['b', 'c']", "a b;a c d e;a;a d;b c"},
		{"a|b;(rare);{x};z", "z", `{a\|b|\(rare)};{\{x\}}`, "(rare) a|b;{x}"},
		{"=1;b", "b", "'=1", "=1"},
		{"1;2;N;x;y;z", "3.0", "1.0;N", "1;N"},
		{"02134;02139;10001", "02145", "021**;0213*;2134", "02134 02139 02145;02134 02139;02134"},
		{"2134;10001;3601", "10002", "021**;100**;000**", "2134;10001 10002;3601"},
		{"02134-0001;02134-0002;02139", "02139", "02134;021**", "02134-0001 02134-0002;02134-0001 02134-0002 02139"},
		{"2013-04-02;2013-05-01;2014-01-01", "2013-04-30", "2013;2014", "2013-04-02 2013-04-30 2013-05-01;2014-01-01"},
		{"2013-04-02;2013-05-01;2014-01-01", "2013-04-30", "2013-04", "2013-04-02 2013-04-30"},
		{"2013-04-02;2013-05-01", "2014-01-01", "[2013-05-01..]", "2013-05-01 2014-01-01"},
		{"24/12/2013;01/02/2014", "25/12/2013", "2013-12-24;2013-12-25", "24/12/2013;25/12/2013"},
		{"24/12/2013;01/02/2014", "03/02/2014", "2014-02;2013-12", "01/02/2014 03/02/2014;24/12/2013"},
		{"1,5;2,25;3,5", "2,75", "[2..3];1.5", "2,25 2,75;1,5"},
		{"1,5;2,25;3,5", "2,125", "[2..3]", "2,125 2,25"},
		{"2013-04-02 10:15;2013-04-03 11:00", "", "2013-04-02;2013-04-03", "2013-04-02 10:15;2013-04-03 11:00"},
		{"2013-04-02;2013-04-03", "", "2013-04-02 00:00:00;2013-04-03T00:00:00", "2013-04-02;2013-04-03"},
		{"08:30;14:05", "09:00", "[08:00..09:00]", "08:30 09:00"},
	} {
		column, err := Align(
			Sources{Original: columnOf(c.original), Control: columnOf(c.control), Release: columnOf(c.release)},
		)
		testenv.Check(t, err)

		if got := covered(column); got != c.want {
			t.Errorf("%s among %s: got %s, want %s", c.release, c.original, got, c.want)
		}
	}
}

// If a label covered only the members' values, it would seem to tell members from the control.
func TestAHierarchyCoversTheControlToo(t *testing.T) {
	above := map[string]string{"FR": "Europe", "DE": "Europe", "JP": "Asia"}
	hierarchy := func(column *ingest.Column) (*ingest.Hierarchy, error) {
		return ingest.FromLabels(
			column,
			func(code uint32) []string { return []string{column.Values[code], above[column.Values[code]]} },
		)
	}

	column, err := Align(Sources{columnOf("FR;JP"), columnOf("Europe;JP;{Asia|FR}"), columnOf("DE"), hierarchy})
	testenv.Check(t, err)

	if got, want := covered(column), "DE FR;JP;FR JP"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNewValuesAreNotForeign(t *testing.T) {
	for original, release := range map[string]string{
		"1;2;30":                            "1.5;-4;[10..19];[90..];5e1",
		"1,5;2,25":                          "1,75;3,5",
		"$1,200.50;$30":                     "$45;47",
		"2013-04-02;2013-05-01":             "2013-04-09;2015;2016-02;2013-04-10 00:00:00",
		"2013-04-02 10:15;2013-04-03 11:00": "2013-04-02 10:16;2013-04-05 09:00",
		"2013-04-02 10:15:07;2013-04-03 11:00:00": "2013-04-02 10:15:09;[2014-01-01..]",
		"08:30;14:05": "09:10;10:00",
	} {
		column, err := Align(Sources{Original: columnOf(original), Release: columnOf(release)})
		testenv.Check(t, err)

		for i, label := range column.Labels {
			if label.Value == None || label.Value >= column.Ordered() {
				t.Errorf("%s among %s is no number or date: %+v", strings.Split(release, ";")[i], original, label)
			}
		}
	}
}

package scale

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func scaleOf(texts []string, hints Hints) *Scale {
	var tally Tally
	tally.Add(texts, hints)
	return new(tally.Settle()).Place(texts, hints.Codebook)
}

// shown gives the kind and each value in plain form, or ! if it is special.
func shown(s *Scale) string {
	if s.Unclear != nil {
		return "unclear " + s.Unclear.Example
	}
	if !s.Ordered() {
		return string(s.Kind)
	}
	var plain []string
	for code := range uint32(len(s.Places)) {
		plain = append(plain, s.PlainOf(code))
		if s.Special(code) {
			plain[code] = "!"
		}
	}
	return string(s.Kind) + " " + strings.Join(plain, "|")
}

func TestKinds(t *testing.T) {
	for texts, want := range map[string]string{
		"$1,200.50|-$3|($4.25)|7":        "quantity 1200.50|-3|-4.25|7",
		"12%|7.5 %":                      "quantity 12|7.5",
		"1.200,50 €|3 €":                 "quantity 1200.50|3",
		"3|40|77|120 +":                  "code 3|40|77|120",
		"<5|6|7|8|9|10|>=90":             "code 5|6|7|8|9|10|90",
		"1|2|3|4|5|6|7|8|9|10|11|12|13":  "quantity 1|2|3|4|5|6|7|8|9|10|11|12|13",
		"1|2|3|4|5|about 3":              "code 1|2|3|4|5|!",
		"01/02/24|1/13/24":               "date 2024-01-02|2024-01-13",
		"11.10.14|01.02.14":              "unclear 01.02.14",
		"12:60|11:30":                    "time 13:00|11:30",
		"1|2|N|":                         "code 1|2|!|!",
		"0.5|15400.0|refused":            "quantity 0.5|15400.0|!",
		"2013-04-02|2013-04|2013|never":  "date 2013-04-02|2013-04|2013|!",
		"UN-APR-2013|02-APR-2013":        "date 2013-04|2013-04-02",
		"01/13/1950|01/02/51":            "date 1950-01-13|1951-01-02",
		"2024-09-01 14:05|2024-09-02":    "timestamp 2024-09-01 14:05|2024-09-02",
		"2024-09-01 00:00:00|2024-09-02": "date 2024-09-01|2024-09-02",
		"9:05|2:05 PM|36:00|-0:30":       "time 09:05|14:05|36:00|-00:30",
		"1,234|12":                       "unclear 1,234",
		"01/02/2024|unknown|03/02/2024":  "unclear 01/02/2024",
		"<5|6|>=90":                      "category", "$3|4 €": "category", "1|5+|7|8": "category", "A+|B+": "category",
		"00501|12|13|14": "category", "1e5|12": "category", "1|a|b": "category", "1|2|3|[4..9]": "category",
		"13/01/2024|01/13/2024": "category", "01-02-24|01-13-24": "category", "1.2.24|1.13.24": "category",
		"2011-12|2012-13": "category",
	} {
		if got := shown(scaleOf(strings.Split(texts, "|"), Hints{})); got != want {
			t.Errorf("%s gives %q, want %q", texts, got, want)
		}
	}
}

func TestDeclaredKinds(t *testing.T) {
	for _, c := range []struct{ declared, texts, want string }{
		{"quantity", "1|2|a|b|c", "quantity 1|2|!|!|!"},
		{"integer", "1|2|a", "unclear a"},
		{"code", "0.5|007", "code 0.5|7"},
		{"code", "13,001|5", "code 13001|5"},
		{"code", "a|b", "category"},
		{"category", "1|2", "category"},
		{"date", "20240306|2024-03-07 10:00", "date 2024-03-06|2024-03-07"},
		{"time", "a|b", "unclear a"},
	} {
		if got := shown(scaleOf(strings.Split(c.texts, "|"), Hints{Declared: c.declared})); got != c.want {
			t.Errorf("%s as %s gives %q, want %q", c.texts, c.declared, got, c.want)
		}
	}
}

func TestLabels(t *testing.T) {
	refused := &Codebook{Entries: map[string]Entry{"99": {Stored: "99", Label: "refused"}}}
	if got := shown(scaleOf([]string{"1.5", "99"}, Hints{Typed: true, Codebook: refused})); got != "quantity 1.5|!" {
		t.Errorf("a labelled number among quantities gives %q", got)
	}

	top := &Codebook{Entries: map[string]Entry{"89": {Stored: "89", Label: "89 or older"}}}
	if got := scaleOf([]string{"1.5", "89"}, Hints{Typed: true, Codebook: top}).Places[1]; !got.OnScale || got.Open != 1 {
		t.Errorf("a labelled top code lies at %+v", got)
	}

	all := &Codebook{Labelled: true, Entries: map[string]Entry{
		"low": {Stored: "1", Label: "low"}, "high": {Stored: "5", Label: "high"},
	}}
	if got := shown(scaleOf([]string{"high", "low"}, Hints{Typed: true, Codebook: all})); got != "code 5|1" {
		t.Errorf("labelled codes give %q", got)
	}
}

func TestAPointIsSpelledAsItsColumnIs(t *testing.T) {
	for texts, want := range map[string]string{
		"3601.0|3604.0": "3602.0", "1,5|2,25": "1,88", "-$3.55|-$1.05": "-$2.30", "10%|20%": "15%",
		"13/02/2024|15/02/2024": "14/02/2024", "2/1/2024|2/13/2024": "2/7/2024", "06MAR2024|08MAR2024": "07MAR2024",
		"2013-01|2013-05": "2013-03", "14:05|16:07": "15:06", "1:00 PM|3:00 PM": "2:00 PM",
		"1/03/2020 0:00|13/03/2020 2:00":                      "7/03/2020 1:00",
		"2024-09-01T10:00:00+01:00|2024-09-01T12:00:02+01:00": "2024-09-01T11:00:01+01:00",
	} {
		s := scaleOf(strings.Split(texts, "|"), Hints{})
		if got, _ := s.Spell((s.Places[0].Low + s.Places[1].Low) / 2); got != want {
			t.Errorf("the middle of %s is %q, want %q", texts, got, want)
		}
	}
}

func TestRanges(t *testing.T) {
	for _, c := range []struct{ texts, label, want string }{
		{"1|20|30|39|40", "[30..39]", "30 39"},
		{"1|20|30|39|40", "(20, 39[", "30"},
		{"1|20|30|39|40", "39+", "39 40"},
		{"1|20|30|39|40", "[..20]", "1 20"},
		{"1|2010|2015", "2010-15", ""},
		{"2012-12-31|2013-04-30|2013-05-01", "[2013..2013-04]", "2013-04-30"},
		{"1989-12-31|1995-01-01", "1990-1999", "1995-01-01"},
		{"2024-09-01 14:05:59|2024-09-01 14:06:00", "[2024-09-01 13:00..2024-09-01 14:05]", "2024-09-01 14:05:59"},
		{"09:00|14:05|36:00", "[10:00..]", "14:05 36:00"},
	} {
		texts := strings.Split(c.texts, "|")
		s := scaleOf(texts, Hints{})
		low, high, ok := s.Range(c.label)

		var within []string
		for code, place := range s.Places {
			if ok && low <= place.Low && place.High <= high {
				within = append(within, texts[code])
			}
		}
		if got := strings.Join(within, " "); got != c.want {
			t.Errorf("%s holds %q of %s, want %q", c.label, got, c.texts, c.want)
		}
	}
}

// settleApart tallies each value by itself, sends the tallies through JSON, and merges them backwards.
func settleApart(t *testing.T, texts []string, hints Hints) Description {
	var whole Tally
	for i := range texts {
		var part, sent Tally
		part.Add(texts[len(texts)-1-i:][:1], hints)
		encoded, err := json.Marshal(part)
		if err != nil || json.Unmarshal(encoded, &sent) != nil {
			t.Fatalf("a tally of %q does not travel: %v", texts, err)
		}
		whole.Merge(&sent)
	}
	return whole.Settle()
}

func FuzzScale(f *testing.F) {
	f.Add("$1,200.50|120 +|3|4|N", "")
	f.Add("02-MAY-24|2024-01-02T10:00Z|2013-04|13/01/24", "timestamp")
	f.Add("1|2|3|4|5|[2..4]|(1, 3[|<5", "quantity")
	f.Add("14:05|2:05:07.25 pm", "")
	f.Add("1.234,5|1e9|007", "code")
	f.Fuzz(func(t *testing.T, joined, declared string) {
		texts := strings.Split(strings.ToValidUTF8(joined, "?"), "|")
		hints := Hints{Declared: strings.ToValidUTF8(declared, "")}
		s := scaleOf(texts, hints)
		if apart := settleApart(t, texts, hints); len(texts) < mostCounted && !reflect.DeepEqual(apart, s.Description) {
			t.Fatalf("%q is %+v whole and %+v in batches", texts, s.Description, apart)
		}

		for code, place := range s.Places {
			if low, high, ok := s.Range(texts[code]); ok && low > high {
				t.Fatalf("%q runs from %v to %v", texts[code], low, high)
			}
			if !place.OnScale {
				continue
			}
			s.Spell(place.Low)

			const slack = 1e-4 // a float holds no finer seconds in the year 9999
			plain := s.PlainOf(uint32(code))
			if low, high, ok := s.Bound(plain); !s.Numeric() && (!ok || low > place.Low+slack || high < place.High-slack) {
				t.Fatalf("%q lies at %v, but its plain form %q at %s", texts[code], place, plain, fmt.Sprint(low, high))
			}
		}
	})
}

package statfile

import (
	"fmt"
	"hash/crc32"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kithdata/kith/internal/values/value"
)

// naming is what a format allows in the name of a variable.
type naming struct {
	first, other *regexp.Regexp // match a character that is not allowed
	reserved     *regexp.Regexp
	bytes, runes int
}

var namings = map[Format]naming{
	Stata: {
		first: regexp.MustCompile(`^[^\pL_]`),
		other: regexp.MustCompile(`[^\pL\pM0-9_]`),
		reserved: regexp.MustCompile(
			`^(_all|_b|_coef|_cons|_[nN]|_pi|_pred|_rc|_skip|byte|double|float|if|in|int|long|using|with|strL)$`,
		),
		bytes: 128, runes: 32,
	},
	SPSS: {
		first:    regexp.MustCompile(`^[^\pL@]`),
		other:    regexp.MustCompile(`[^\pL\pM0-9_.@#$]|\.$`),
		reserved: regexp.MustCompile(`(?i)^(all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with)$`),
		bytes:    64, runes: 64,
	},
	SASTransport: {
		first:    regexp.MustCompile(`^[^A-Za-z_]`),
		other:    regexp.MustCompile(`[^A-Za-z0-9_]`),
		reserved: regexp.MustCompile(`(?i)^_(N|ERROR|NUMERIC|CHARACTER|ALL)_$`),
		bytes:    32, runes: 32,
	},
}

// stringTypeName matches the names that ReadStat takes for one of Stata's types of text.
var stringTypeName = regexp.MustCompile(`^str\d`)

// legal returns a name that the format can hold, and another for when that one is taken. Both depend on
// nothing but the given name, so that a reader can find the column again. Where letters are lost,
// a checksum of the name keeps it apart from others.
func (f Format) legal(name string) (plain, marked string) {
	n := namings[f]
	lostLetters := false
	plain = n.other.ReplaceAllStringFunc(name, func(lost string) string {
		lostLetters = lostLetters || !value.IsASCII(lost) && strings.ContainsFunc(lost, unicode.IsLetter)
		return "_"
	})
	if plain == "" || n.first.MatchString(plain) || f == Stata && stringTypeName.MatchString(plain) {
		plain = "v" + plain
	}
	if n.reserved.MatchString(plain) {
		plain += "_"
	}

	mark := fmt.Sprintf("_%06x", crc32.ChecksumIEEE([]byte(name))>>8)
	marked = shortened(plain, n.bytes-len(mark), n.runes-len(mark)) + mark
	if lostLetters || shortened(plain, n.bytes, n.runes) != plain {
		return marked, marked
	}
	return plain, marked
}

// shortened cuts a text between characters.
func shortened(text string, bytes, runes int) string {
	for at, r := range text {
		if runes--; runes < 0 || at+utf8.RuneLen(r) > bytes {
			return text[:at]
		}
	}
	return text
}

// legalNames gives each column a name of its own. Those that are legal already are served first.
func (f Format) legalNames(columns []*Column) []string {
	taken := map[string]bool{}
	for _, column := range columns {
		if plain, _ := f.legal(column.Name); plain == column.Name {
			taken[strings.ToLower(plain)] = true
		}
	}

	names := make([]string, len(columns))
	for c, column := range columns {
		plain, marked := f.legal(column.Name)
		if names[c] = plain; plain != column.Name && taken[strings.ToLower(plain)] {
			names[c] = marked
		}
		taken[strings.ToLower(names[c])] = true
	}
	return names
}

// Renamed lists the names that a column may have been written under, the most telling first.
func Renamed(name string) []string {
	var plains, marks []string
	for _, format := range []Format{Stata, SPSS, SASTransport} {
		plain, marked := format.legal(name)
		plains, marks = append(plains, plain), append(marks, marked)
	}
	return append(marks, plains...)
}

// Package words says what the name or the variable label of a column is about, in English, Spanish,
// Portuguese, French and German. The phrases are in the files under lists.
//
// No list is complete. A topic that is found is evidence, and one that is not found proves nothing.
package words

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"github.com/kithdata/kith/internal/values/value"
)

// Name is what a column is called: its name and, if it has one, its variable label.
type Name struct {
	texts [][]string // each as words
}

// Of reads the name and the variable label of a column. The label may be empty.
func Of(name, label string) Name {
	var n Name
	for _, text := range []string{name, label} {
		if words := split(text); len(words) > 0 {
			n.texts = append(n.texts, words)
		}
	}
	return n
}

// Has reports whether a phrase of any of the topics stands anywhere in the name or the label.
func (n Name) Has(topics ...Topic) bool {
	for _, words := range n.texts {
		for start := range words {
			if phraseAt(words[start:], topics) > 0 {
				return true
			}
		}
	}
	return false
}

// Ends reports whether the name or the label ends in a word of any of the topics.
func (n Name) Ends(topics ...Topic) bool {
	return slices.ContainsFunc(n.texts, func(words []string) bool {
		return phraseAt(words[len(words)-1:], topics) > 0
	})
}

// Is reports whether the name or the label consists of a phrase of the topic, and of nothing
// else but numbers and phrases of the other topics.
func (n Name) Is(topic Topic, others ...Topic) bool {
	return slices.ContainsFunc(n.texts, func(words []string) bool {
		found := false
		for len(words) > 0 {
			length := phraseAt(words, []Topic{topic})
			found = found || length > 0
			length = max(length, phraseAt(words, others))
			if isNumber(words[0]) {
				length = max(length, 1)
			}
			if length == 0 {
				return false
			}
			words = words[length:]
		}
		return found
	})
}

// First is the first word of the name, or "".
func (n Name) First() string {
	if len(n.texts) == 0 {
		return ""
	}
	return n.texts[0][0]
}

// Holds reports whether a text, such as a cell, is a phrase of a topic.
func Holds(topic Topic, text string) bool {
	return slices.Contains(vocabulary().topics[Plain(text)], topic)
}

// Plain spells a text in lower case and without accents.
func Plain(text string) string {
	return strings.ToLower(withoutAccents(text))
}

func withoutAccents(text string) string {
	if value.IsASCII(text) {
		return text
	}
	plain, _, _ := transform.String(transform.Chain(norm.NFD, runes.Remove(runes.In(unicode.Mn))), text)
	return plain
}

// phraseAt returns the length of the longest phrase of the topics that the words start with, or 0.
func phraseAt(words []string, topics []Topic) int {
	const longestPhrase = 3
	for length := min(longestPhrase, len(words)); length > 0; length-- {
		found := vocabulary().topics[strings.Join(words[:length], " ")]
		if slices.ContainsFunc(found, func(topic Topic) bool { return slices.Contains(topics, topic) }) {
			return length
		}
	}
	return 0
}

var (
	caseChange   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	wordOrNumber = regexp.MustCompile(`\pL+|\d+`)
)

// split finds the words of a name such as "birthYear", "BIRTH_YEAR" or "birthyear2".
func split(text string) (words []string) {
	spaced := strings.ToLower(caseChange.ReplaceAllString(withoutAccents(text), "$1 $2"))
	for _, word := range wordOrNumber.FindAllString(spaced, -1) {
		words = append(words, splitCompound(word)...)
	}
	return words
}

// splitCompound cuts a word that the lists lack into two that they have, if it can.
func splitCompound(word string) []string {
	known := vocabulary().words
	if known[word] {
		return []string{word}
	}

	for at := len(word) - 2; at >= 2; at-- {
		first, second := word[:at], word[at:]
		// Most words of two letters turn up inside others by chance.
		short := len(first) == 2 && !slices.Contains([]string{"id", "hh", "pt"}, first) ||
			len(second) == 2 && !slices.Contains([]string{"id", "nr", "no", "yr", "dt", "wt", "nm"}, second)
		if known[first] && known[second] && !short {
			return []string{first, second}
		}
	}
	return []string{word}
}

func isNumber(word string) bool { return word[0] >= '0' && word[0] <= '9' }

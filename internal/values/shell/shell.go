// Package shell quotes the commands and flags that kith prints, so that the user can paste them.
package shell

import (
	"os"
	"regexp"
	"runtime"
	"strings"
	"unicode"
)

// Command quotes the words of a command, or of some flags, for the user's shell.
func Command(words []string) string {
	quote := quoting(runtime.GOOS, ancestors(), os.Getenv)

	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

// quoting takes the nearest shell among the programs that started this one. Without one it goes by what the shells of
// Windows export, which says less, since each inherits the variables of the shell that started it.
func quoting(system string, ancestors []string, getenv func(string) string) func(word string) string {
	if system != "windows" {
		return quotePOSIX
	}

	for _, program := range ancestors {
		switch strings.TrimSuffix(strings.ToLower(program), ".exe") {
		case "cmd":
			return quoteCmd
		case "powershell", "powershell_ise", "pwsh":
			return quotePowerShell
		case "sh", "bash", "dash", "zsh":
			return quotePOSIX
		}
	}

	switch {
	case getenv("SHELL") != "", getenv("MSYSTEM") != "":
		return quotePOSIX
	case getenv("PROMPT") != "":
		return quoteCmd
	}
	return quotePowerShell
}

// isBare reports whether a word holds only letters, digits and the given punctuation.
func isBare(word, punctuation string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(punctuation, r)
	})
}

func quotePOSIX(word string) string {
	if isBare(word, "-_./,=:%+@") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// windowsPunctuation means nothing to cmd or to PowerShell. A comma would make a list in PowerShell.
const windowsPunctuation = `-_./\=:+`

// A Windows program halves the backslashes before a quote. The closing quote counts too.
var backslashesBeforeQuote = regexp.MustCompile(`(\\+)("|%|$)`)

func quoteCmd(word string) string {
	if isBare(word, windowsPunctuation) {
		return word
	}

	// cmd expands %NAME% even between quotes, so a percent sign is escaped outside them.
	word = backslashesBeforeQuote.ReplaceAllString(word, "$1$1$2")
	return `"` + strings.NewReplacer(`"`, `""`, "%", `"^%"`).Replace(word) + `"`
}

// PowerShell takes typographic quotes for plain ones.
var singleQuotes = regexp.MustCompile(`['‘’‚‛]`)

// quotePowerShell prefers double quotes, which cmd reads alike, since a report may be pasted into either.
func quotePowerShell(word string) string {
	switch {
	case isBare(word, windowsPunctuation):
		return word
	case !strings.ContainsAny(word, "$`\"“”„"):
		return `"` + word + `"`
	}
	return "'" + singleQuotes.ReplaceAllString(word, "$0$0") + "'"
}

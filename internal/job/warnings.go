package job

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/remedy"
	"github.com/kithdata/kith/internal/values/shell"
	"github.com/kithdata/kith/publish"
)

// warn adds a warning whose message is all that there is to say.
func (j *job) warn(code, column, message string) {
	j.hear(publish.Warning{Code: code, Column: column, Cause: message})
}

// byHand is the fix that no flag carries out.
func byHand(advice string) []publish.Fix { return []publish.Fix{{Action: publish.Edit, Value: advice}} }

// hear adds a warning, and tells the front.
func (j *job) hear(warning publish.Warning) {
	warning.Cause = j.front.Shown(warning.Cause)
	worded := Worded(warning)
	if j.front.NoFlags {
		worded.Message = worded.Cause
	}
	if slices.ContainsFunc(j.warnings, func(other document.Warning) bool { return other.Message == worded.Message }) {
		return
	}

	j.warnings = append(j.warnings, worded)
	if j.front.Warn != nil {
		j.front.Warn(worded)
	}
}

// Worded gives a warning the message of a command line, in which each fix is a flag.
func Worded(warning publish.Warning) document.Warning {
	message := warning.Cause + advice(warning.Code, warning.Fixes)
	if warning.Accepted {
		message += " (accepted)"
	}

	data := &document.Advice{Cause: warning.Cause, Fixes: []document.Fix{}}
	for _, fix := range warning.Fixes {
		data.Fixes = append(data.Fixes, document.Fix{Action: string(fix.Action), Column: fix.Column, Value: fix.Value})
	}
	return document.Warning{
		Code:    warning.Code,
		Column:  warning.Column,
		Message: message,
		Doubt:   warning.Doubt,
		Advice:  data,
	}
}

// WordedError does the same for any error. One that a reader found keeps its own message, which also gives the place.
func WordedError(err error) document.Warning {
	fault := publish.Explain(err)
	worded := Worded(publish.Warning{Code: fault.Code, Column: fault.Column, Cause: fault.Cause, Fixes: fault.Fixes})
	if errors.Unwrap(fault) != nil {
		worded.Message = err.Error()
	}
	return worded
}

// advice words some fixes as the end of a sentence.
func advice(code string, fixes []publish.Fix) string {
	var phrases []string
	for _, fix := range fixes {
		phrases = append(phrases, phrase(code, fix))
	}

	switch last := len(phrases) - 1; {
	case last < 0:
		return ""
	case last > 0:
		phrases[last] = "or " + phrases[last]
	}
	return "; " + strings.Join(phrases, ", ")
}

func phrase(code string, fix publish.Fix) string {
	flags := shell.Command(arguments(fix))
	switch fix.Action {
	case publish.Drop, publish.SkipRows:
		return "leave it out with " + flags
	case publish.Generalize:
		return "name " + cmp.Or(fix.Column, "one") + " in --qi"
	case publish.Keep:
		if code == "little_left" {
			return "move what nobody could know to --keep"
		}
		return "name it in --keep"
	case publish.Fold:
		return "merge them with " + flags
	case publish.Accept:
		return "settle it with " + flags
	case publish.Edit:
		return fix.Value
	case publish.GiveKey:
		return "give one with --key-file; kith generate key -o study.key makes one"
	case publish.AddRule:
		if fix.Value == "" {
			return "give it a --rule too"
		}
	case "keep-order":
		return "leave out --keep-order"
	case "k":
		return "try a smaller -k"
	case "missing":
		return "if that means no value, name it in --missing"
	case "count":
		return "if so, measure it with audit " + flags
	}

	if len(arguments(fix)) == 1 && fix.Action != "header" && fix.Action != "no-header" {
		return "see " + flags
	}
	return "add " + flags
}

// arguments spells a fix as flags.
func arguments(fix publish.Fix) []string {
	setting := string(fix.Action)
	switch {
	case fix.Action == publish.ReadPairs:
		return []string{"--layout", "pairs", "--person", fix.Column, "--item", fix.Value}
	case fix.Action == publish.Accept:
		return remedy.Flag(setting, cmp.Or(fix.Column, fix.Value))
	case fix.Column != "" && fix.Value != "":
		return remedy.Flag(setting, fix.Column+"="+fix.Value)
	}
	return remedy.Flag(setting, fix.Column+fix.Value)
}

// strictCause says why --strict stops the job.
func (j *job) strictCause() string {
	if j.front.NoFlags {
		return document.Doubts(j.warnings)
	}
	return "--strict allows no doubt, and " + document.Doubts(j.warnings)
}

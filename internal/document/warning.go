package document

import (
	"bytes"
	"encoding/json"
)

// Warning is something to know about a result. A doubt puts its verdict in question.
type Warning struct {
	Code    string `json:"code"`
	Column  string `json:"column"`
	Message string `json:"message"` // the cause and what to do, in the words of the front that shows it
	Doubt   bool   `json:"doubt"`
	// Advice has the same as data. It may be nil.
	*Advice
}

// Advice is the cause of a warning or an error, and the ways to end it.
type Advice struct {
	Cause string `json:"cause"`
	Fixes []Fix  `json:"fixes"`
}

// Fix is one change to the settings: what to do, to which column, and with which value.
type Fix struct {
	Action string `json:"action"`
	Column string `json:"column"`
	Value  string `json:"value"`
}

// advised returns the warning with its Advice filled in.
func (w Warning) advised() Warning {
	advice := Advice{Cause: w.Message}
	if w.Advice != nil {
		advice = *w.Advice
	}
	advice.Fixes = append([]Fix{}, advice.Fixes...)
	w.Advice = &advice
	return w
}

// Doubts words the doubts among some warnings for a headline. It is empty if there are none.
func Doubts(warnings []Warning) string {
	var causes []string
	for _, warning := range warnings {
		if warning.Doubt {
			causes = append(causes, warning.advised().Cause)
		}
	}
	switch len(causes) {
	case 0:
		return ""
	case 1:
		return causes[0]
	}
	return causes[0] + ", and " + Many(len(causes)-1, "more doubt remains", "more doubts remain")
}

// withDoubts returns the document with a first section that lists its doubts, if it has any.
func (d *Document) withDoubts() *Document {
	section := Section{Heading: "Doubts"}
	for _, warning := range d.Warnings {
		if warning.Doubt {
			section.Text = append(section.Text, "• "+warning.Message+".")
		}
	}
	if section.Text == nil {
		return d
	}
	listed := *d
	listed.Sections = append([]Section{section}, d.Sections...)
	return &listed
}

// withWarnings adds the field "warnings" to data, which is any value that encodes as a JSON object.
func withWarnings(data any, warnings []Warning) (json.RawMessage, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(data); err != nil {
		return nil, err
	}
	out.Truncate(out.Len() - len("}\n"))
	out.WriteString(`,"warnings":`)
	advised := []Warning{}
	for _, warning := range warnings {
		advised = append(advised, warning.advised())
	}
	err := encoder.Encode(advised)
	out.WriteString("}")
	return out.Bytes(), err
}

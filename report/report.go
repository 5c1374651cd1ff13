// Package report renders the results of release, audit and solve as text,
// JSON, Markdown or HTML. It only words and lays out what they found.
package report

import (
	"io"
	"math"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/values/shell"
	"github.com/kithdata/kith/publish"
)

// Format is a way to write a report.
type Format string

// The formats.
const (
	Text     Format = "text"
	Colour   Format = "colour" // text for a terminal, with its verdict coloured
	JSON     Format = "json"
	Markdown Format = "markdown"
	HTML     Format = "html" // one file, without scripts, that needs no network
)

// Run says how a result came about. Every field may be left empty.
type Run struct {
	Input, Output             string   // names of files
	Command                   []string // the words that reproduce it
	Version                   string
	Seed                      uint64
	Seconds                   float64
	Stopped                   bool // by a time limit or an interrupt
	InputSHA256, OutputSHA256 string
	Preset                    *Preset // that a release applied
	// WeightUnit is what a weight of 1 in a searched graph stands for, or 0 if the search counted attributes.
	WeightUnit float64
	Warnings   []Warning // a doubt among them changes the headline
}

// Warning is something to know about a result: its Code, the Column that it concerns, if any, its
// Message, and whether it is a Doubt, which puts the verdict in question. Its Advice may be nil.
type Warning = document.Warning

// warningsOf words the warnings of a review by their causes alone.
func warningsOf(review *publish.Review) (warnings []Warning) {
	for _, w := range review.Warnings {
		advice := &document.Advice{Cause: w.Cause}
		for _, fix := range w.Fixes {
			advice.Fixes = append(
				advice.Fixes,
				document.Fix{Action: string(fix.Action), Column: fix.Column, Value: fix.Value},
			)
		}
		warnings = append(
			warnings,
			Warning{Code: w.Code, Column: w.Column, Message: w.Cause, Doubt: w.Doubt, Advice: advice},
		)
	}
	return warnings
}

// Preset says which rules of a standard were applied, and which are left for a person to check.
type Preset struct {
	Name    string   `json:"name"`
	Applied []string `json:"applied"`
	Left    []string `json:"left"`
}

// Report is ready to be written.
type Report struct{ document document.Document }

// Write writes the report in a format.
func (r *Report) Write(w io.Writer, format Format) error { return r.document.Write(w, string(format)) }

// header starts every JSON report.
type header struct {
	Schema  int     `json:"schema"`
	Seconds float64 `json:"seconds"`
}

func (run Run) header() header { return header{document.Schema, math.Round(run.Seconds*1e4) / 1e4} }

func (run Run) report(kind string, d document.Document) *Report {
	d.Title = "kith " + kind
	if run.Input != "" {
		d.Title += ": " + run.Input
	}
	if run.Command != nil {
		d.Sections = append(d.Sections, document.Section{
			Heading: "To reproduce it",
			Detail:  true,
			Text:    []string{"Made by kith, version " + run.Version + "."},
			Command: shell.Command(run.Command),
		})
	}
	d.Warnings = run.Warnings
	return &Report{d}
}

func shareBar(label string, shares ...float64) document.Bar {
	bar := document.Bar{Label: label, Values: shares}
	for _, share := range shares {
		bar.Texts = append(bar.Texts, document.Percent(share))
	}
	return bar
}

func people(n int) string { return document.Many(n, "person", "people") }

func rows(n int) string { return document.Many(n, "row", "rows") }

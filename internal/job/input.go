package job

import (
	"context"
	"crypto/sha256"
	"hash"
	"io"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
	"github.com/kithdata/kith/publish"
)

// input is a job with the file that it works on.
type input struct {
	*job
	path    string
	options ingest.Options
	source  *source.Source
	roles   ingest.Roles // resolved
	piped   hash.Hash    // of standard input
}

// startInput reads nothing yet. Close the input unless there is an error.
func startInput(s *settings.Settings, front Front) (in *input, err error) {
	in = &input{job: start(s, front), path: s.Path, piped: sha256.New()}
	if err := in.readSettings(); err != nil {
		return nil, err
	}
	in.source, err = source.At(in.path, in.options)
	return in, err
}

func (in *input) readSettings() (err error) {
	in.options, err = in.Reading()
	if in.front.Stdin != nil {
		in.options.Stdin = io.TeeReader(in.front.Stdin, in.piped)
	}
	return err
}

func (in *input) close() {
	in.source.Close()
	in.end()
}

func (in *input) lacks(entry string) bool {
	_, err := in.source.Match(entry)
	return err != nil
}

// connect makes a plan read this input, and tell this job's front.
func (in *input) connect(plan publish.Plan) (publish.Plan, error) {
	// A config file may serve several inputs, and accept doubts about columns that this one lacks.
	if in.FromConfig("accept") && slices.Contains([]string{"table", "pairs", "matrix"}, in.Layout) {
		if err := in.source.Open(); err != nil {
			return plan, err
		}
		plan.Accept = slices.DeleteFunc(slices.Clone(plan.Accept), func(entry string) bool {
			return !publish.IsDoubtCode(entry) && in.lacks(entry)
		})
	}

	plan.Source.Path, plan.Source.Reading = in.source.Path(), in.source.Reading()
	plan.OnProgress, plan.OnWarning = in.front.Progress, in.hear
	return plan, nil
}

func (in *input) layout() source.Layout {
	return source.Layout{Name: in.Layout, Item: in.Item, Roles: in.Roles, Rest: in.Rest}
}

// sets reads the input in any layout, for a job that publishes nothing, and so has no doubts.
func (in *input) sets(ctx context.Context) (*source.Sets, error) {
	sets, err := in.source.Sets(ctx, in.layout())
	if err != nil {
		return nil, err
	}

	in.roles = sets.Roles
	in.passNotes(in.source)
	return sets, nil
}

// passNotes warns of what was assumed in reading a source.
func (in *input) passNotes(read *source.Source) {
	for _, note := range read.Notes {
		in.warn("reading", "", read.Name()+": "+note)
	}
	for _, d := range read.Doubts {
		if !slices.Contains(in.roles.Drop, d.Column) {
			in.warn(d.Code, d.Column, d.Cause)
		}
	}
}

package web

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/publish"
)

// request is what the page asks for.
type request struct {
	Kind     string              `json:"kind"`
	File     string              `json:"file"`
	Settings map[string][]string `json:"settings"`
	// Files gives the settings that name files, as ID or COLUMN=ID.
	Files  map[string][]string `json:"files"`
	Format string              `json:"format"` // the extension of a release
}

// status is what the page learns of a run.
type status struct {
	ID        string             `json:"id"`
	Running   bool               `json:"running"`
	Step      string             `json:"step"`
	Done      float64            `json:"done"`
	Error     string             `json:"error,omitempty"` // its cause
	Fault     *document.Warning  `json:"fault,omitempty"` // the same with its code and fixes
	Warnings  []document.Warning `json:"warnings"`
	Questions []document.Warning `json:"questions,omitempty"`
	Verdict   string             `json:"verdict,omitempty"`
	Status    string             `json:"status"` // of the verdict: good, doubt, bad, or empty
	Report    json.RawMessage    `json:"report,omitempty"`
	Command   string             `json:"command,omitempty"`
	Downloads map[string]string  `json:"downloads,omitempty"` // the names of files, by what they are

	// Plans holds the settings of each plan of an inspection, and Recalled those of a config file.
	Plans         []map[string][]string `json:"plans,omitempty"`
	Recalled      *recalled             `json:"recalled,omitempty"`
	Key           *file                 `json:"key,omitempty"`
	Samples       map[string][]string   `json:"samples,omitempty"`
	Distributions map[string][]bar      `json:"distributions,omitempty"`
	Before        [][]string            `json:"before,omitempty"`
}

// run is one job that the page started. It goes on if the page is reloaded.
type run struct {
	*Server
	request
	input  *file
	folder string
	stop   context.CancelFunc

	lock   sync.Mutex
	status status
	// record enters a release in the ledger, once it is downloaded. It is nil before there is one, and afterwards.
	record func(context.Context)
}

func (r *run) snapshot() status {
	r.lock.Lock()
	defer r.lock.Unlock()
	return r.status
}

func (s *Server) withRun(handle func(http.ResponseWriter, *http.Request, *run)) http.HandlerFunc {
	return func(w http.ResponseWriter, request *http.Request) {
		s.mutex.Lock()
		r := s.runs[request.PathValue("id")]
		s.mutex.Unlock()
		if r == nil {
			http.Error(w, "this run is no longer here; start it again", http.StatusNotFound)
			return
		}
		handle(w, request, r)
	}
}

func (s *Server) startRun(ctx context.Context, w http.ResponseWriter, from *http.Request) {
	const longestRequest = 4 << 20
	r := &run{Server: s, status: status{ID: rand.Text(), Running: true, Step: "reading"}}
	r.folder = filepath.Join(s.folder, r.status.ID)
	err := json.NewDecoder(http.MaxBytesReader(w, from.Body, longestRequest)).Decode(&r.request)
	work := map[string]func(context.Context, *status) error{
		"inspect": r.inspect,
		"review":  r.review,
		"preview": r.preview,
		"release": r.release,
		"audit":   r.audit,
		"groups":  r.groups,
		"compare": r.compare,
		"config":  r.config,
		"key":     r.key,
	}[r.Kind]
	if err == nil && work == nil {
		err = fmt.Errorf("no kind of run %q", r.Kind)
	}
	if err == nil {
		r.input, err = s.file(r.File)
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	ctx, r.stop = context.WithCancel(ctx)
	s.mutex.Lock()
	s.runs[r.status.ID] = r
	s.mutex.Unlock()
	answer(w, r.snapshot())
	s.work.Go(func() { r.finish(ctx, work) })
}

func (r *run) finish(ctx context.Context, work func(context.Context, *status) error) {
	defer r.stop()
	result := status{ID: r.snapshot().ID, Warnings: []document.Warning{}}
	err := os.Mkdir(r.folder, 0o700)
	if err == nil {
		err = work(ctx, &result)
	}
	switch {
	case errors.Is(err, context.Canceled):
		result.Error = "stopped before there was a result"
	case err != nil && !errors.Is(err, job.ErrFailed):
		fault := job.WordedError(err)
		fault.Message, fault.Cause = r.withoutFolders(fault.Message), r.withoutFolders(fault.Cause)
		result.Error, _, _ = strings.Cut(fault.Cause, "\n")
		result.Fault = &fault
		result.Questions = questionsAmong(fault)
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	r.status = result
}

// settingsFor applies the request to a command. Files go by their private paths, or by the names that the user knows.
func (r *run) settingsFor(command string, private bool) (*settings.Settings, error) {
	locate := func(f *file) string {
		if private {
			return f.path
		}
		return f.Name
	}
	s := settings.New(command)
	s.Path = locate(r.input)
	s.NoLedger = r.base.NoLedger
	err := r.base.CopyTo(s)
	for name, values := range r.Settings {
		if !s.Plain(name) && (name != "attribute-weights" || !slices.Equal(values, []string{"rarity"})) {
			return nil, fmt.Errorf("the page cannot set --%s", name)
		}
		if s.Set(name, values...) != nil {
			cause := fmt.Sprintf("%q is not a value that this setting takes", strings.Join(values, ", "))
			return nil, &publish.Error{Code: "bad_value", Cause: cause, Fixes: []publish.Fix{{Action: publish.Action(name)}}}
		}
	}
	for name, values := range r.Files {
		if !slices.Contains(
			[]string{"hierarchy", "original", "with", "population", "labels", "key-file", "control", "release"},
			name,
		) {
			return nil, fmt.Errorf("the page cannot give a file to --%s", name)
		}
		var paths []string
		for _, text := range values {
			column := text[:strings.LastIndex(text, "=")+1]
			f, unknown := r.file(text[len(column):])
			if unknown != nil || (column != "") != (name == "hierarchy") || strings.Count(column, "=") > 1 {
				return nil, cmp.Or(unknown, fmt.Errorf("--%s cannot take %q", name, text))
			}
			paths = append(paths, column+locate(f))
		}
		if name == "release" {
			s.Comparison.Release = cmp.Or(paths...) // an argument of compare, and no setting
		} else {
			err = cmp.Or(err, s.Set(name, paths...))
		}
	}
	return s, cmp.Or(err, s.Load())
}

// do runs a job, and notes its report and warnings.
func (r *run) do(ctx context.Context, work job.Func, s *settings.Settings, into *status) (*job.Result, error) {
	front := job.Front{Version: r.version, Shown: r.withoutFolders, Progress: func(step string, done float64) {
		r.lock.Lock()
		defer r.lock.Unlock()
		r.status.Step, r.status.Done = step, done
	}}
	front.NoFlags, front.RecordsLater = true, true

	result, err := work(ctx, s, front)
	if result == nil {
		return nil, err
	}
	var asJSON, asText, asStatus bytes.Buffer
	if err := errors.Join(
		result.Write(&asJSON, "json"),
		result.Write(&asText, "verdict"),
		result.Write(&asStatus, "status"),
	); err != nil {
		return nil, err
	}
	into.Report = json.RawMessage(r.withoutFolders(asJSON.String()))
	into.Verdict, into.Status = asText.String(), asStatus.String()
	into.Warnings = append(into.Warnings, result.Warnings...)

	r.lock.Lock()
	defer r.lock.Unlock()
	r.record = result.Record
	return result, err
}

// recordOnce enters the run's release in the ledger, if it is not there yet.
func (r *run) recordOnce(ctx context.Context) {
	r.lock.Lock()
	record := r.record
	r.record = nil
	r.lock.Unlock()

	if record != nil {
		record(context.WithoutCancel(ctx))
	}
}

// discard stops a run, and removes a preview's rows, which nobody will ask for again.
func (r *run) discard() {
	r.stop()
	if r.Kind == "preview" {
		_ = os.Remove(filepath.Join(r.folder, previewName)) // there may be none
	}
}

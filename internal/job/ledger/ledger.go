// Package ledger records releases and audits in a SQLite file. It holds
// settings, hashes and figures, and never the value of a cell.
package ledger

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/storage/sqlite"
	"github.com/kithdata/kith/migrations"
)

// Run is one entry.
type Run struct {
	ID           int64              `json:"id"`
	Time         string             `json:"time"`
	Command      string             `json:"command"`
	Version      string             `json:"version"`
	Seed         uint64             `json:"seed"`
	Input        string             `json:"input"`
	InputSHA256  string             `json:"input_sha256"`
	Output       string             `json:"output"`
	OutputSHA256 string             `json:"output_sha256"`
	Settings     Settings           `json:"settings"`
	Figures      map[string]float64 `json:"figures"`
}

// Settings are what a run was asked to do.
type Settings struct {
	Arguments []string     `json:"arguments"`
	Layout    string       `json:"layout"`
	Roles     ingest.Roles `json:"roles"`
	Item      string       `json:"item,omitempty"`
	// Hierarchies gives the absolute path of each hierarchy file, by column.
	Hierarchies map[string]string `json:"hierarchies,omitempty"`
	// HierarchySHA256 gives the hash of each of those files.
	HierarchySHA256 map[string]string `json:"hierarchy_sha256,omitempty"`
	// Content is a hash of the released rows that does not depend on their order or file format.
	Content string `json:"content,omitempty"`
	// Keyed are the columns of pseudonyms and shifted dates, and Ruled those with a rule.
	Keyed []string `json:"keyed,omitempty"`
	Ruled []string `json:"ruled,omitempty"`
	// Capped are those whose rule moved the extremes to a limit.
	Capped []string `json:"capped,omitempty"`
}

// Path is KITH_LEDGER, or else kith/ledger.sqlite in the user's state folder.
func Path() (string, error) {
	if path := os.Getenv("KITH_LEDGER"); path != "" {
		return path, nil
	}
	folder := os.Getenv("XDG_STATE_HOME")
	err := error(nil)
	switch {
	case folder != "":
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		folder, err = os.UserConfigDir()
	default:
		folder, err = os.UserHomeDir()
		folder = filepath.Join(folder, ".local", "state")
	}
	return filepath.Join(folder, "kith", "ledger.sqlite"), err
}

// Ledger is an open ledger. Several processes may have the same one open.
type Ledger struct{ db *sql.DB }

// Open opens the ledger at path, creating it if needed, and brings its schema
// up to date. It leaves alone a ledger from a newer kith, and any other database.
func Open(ctx context.Context, path string) (*Ledger, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = file.Close() // made only to make it private
	}
	db, err := sqlite.Open(path, "_busy_timeout=3000&_txlock=immediate")
	if err != nil {
		return nil, err
	}
	if err := migrate(ctx, db); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &Ledger{db}, nil
}

func migrate(ctx context.Context, db *sql.DB) (err error) {
	provider, err := goose.NewProvider(
		goose.DialectSQLite3,
		db,
		migrations.Files(),
		goose.WithDisableGlobalRegistry(true),
	)
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	latest := sources[len(sources)-1].Version
	// goose takes no lock on SQLite, so a process that loses a race to migrate looks again.
	for start := time.Now(); time.Since(start) < 3*time.Second; time.Sleep(time.Duration(5+rand.IntN(40)) * time.Millisecond) {
		version, unreadable := schemaVersion(ctx, db)
		switch {
		case unreadable != nil:
			return unreadable
		case version > latest:
			return fmt.Errorf("it is from a newer kith (schema %d; this one knows %d) and is left untouched", version, latest)
		case version == latest:
			return nil
		}
		if _, err = provider.Up(ctx); err == nil {
			return nil
		}
	}
	return err
}

func schemaVersion(ctx context.Context, db *sql.DB) (version int64, err error) {
	var tables, versioned, marked int
	err = db.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = 'goose_db_version'),
		(SELECT user_version FROM pragma_user_version)
		FROM sqlite_master`).
		Scan(&tables, &versioned, &marked)
	switch {
	case err != nil || tables == 0:
		return 0, err
	case versioned == 0 || marked != 0:
		return 0, errors.New("it is not a ledger that this kith knows, and is left untouched")
	}
	err = db.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&version)
	return version, err
}

// Add records a run at the present time.
func (l *Ledger) Add(ctx context.Context, run Run) error {
	settings, err := json.Marshal(run.Settings)
	if err != nil {
		return err
	}
	figures, err := json.Marshal(run.Figures)
	if err != nil {
		return err
	}
	_, err = l.db.ExecContext(
		ctx,
		`INSERT INTO runs (time, command, version, seed, input, input_sha256, output, output_sha256, settings, figures)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		time.Now().UTC().Format(time.RFC3339),
		run.Command,
		run.Version,
		fmt.Sprint(run.Seed),
		run.Input,
		run.InputSHA256,
		run.Output,
		run.OutputSHA256,
		string(settings),
		string(figures),
	)
	return err
}

// Filter picks runs. A field that is left empty matches all.
type Filter struct {
	ID                                 int64
	Command, InputSHA256, OutputSHA256 string
}

// Runs returns the matching runs, newest first.
func (l *Ledger) Runs(ctx context.Context, f Filter) ([]Run, error) {
	rows, err := l.db.QueryContext(
		ctx,
		`SELECT id, time, command, version, seed, input, input_sha256, output, output_sha256, settings, figures
		FROM runs WHERE ? IN (0, id) AND ? IN ('', command)
		AND ? IN ('', input_sha256) AND ? IN ('', output_sha256) ORDER BY id DESC`,
		f.ID,
		f.Command,
		f.InputSHA256,
		f.OutputSHA256,
	)
	if err != nil {
		return nil, err
	}
	runs := []Run{}
	for err == nil && rows.Next() {
		var run Run
		var settings, figures []byte
		err = rows.Scan(
			&run.ID,
			&run.Time,
			&run.Command,
			&run.Version,
			&run.Seed,
			&run.Input,
			&run.InputSHA256,
			&run.Output,
			&run.OutputSHA256,
			&settings,
			&figures,
		)
		if err == nil {
			err = errors.Join(json.Unmarshal(settings, &run.Settings), json.Unmarshal(figures, &run.Figures))
		}
		runs = append(runs, run)
	}
	return runs, errors.Join(err, rows.Err(), rows.Close())
}

// Close releases the file.
func (l *Ledger) Close() error { return l.db.Close() }

package main

import (
	"errors"
	"io"
	"path/filepath"
	"testing"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

// BenchmarkAudit sets the audit of ten million rows, nearly all distinct, beside only reading them.
func BenchmarkAudit(b *testing.B) {
	path := filepath.Join(b.TempDir(), "rows.csv")
	execute := func(args ...string) {
		root := newRoot()
		root.SetArgs(append(args, "--quiet"))
		testenv.Check(b, root.ExecuteContext(b.Context()))
	}
	execute("generate", "table", "--rows", "10000000", "-o", path)
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			reader, err := ingest.Open(path, ingest.Options{})
			for err == nil {
				_, err = reader.Read(b.Context(), 100_000)
			}
			if !errors.Is(err, io.EOF) || reader.Close() != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("audit", func(b *testing.B) {
		for b.Loop() {
			execute("audit", path, "--no-ledger")
		}
	})
}

package main

import (
	"bufio"
	"io"
	"testing"
	"time"
)

func TestProgressGoesToALogAsLines(t *testing.T) {
	log, out := io.Pipe()
	p := &progress{out: out}
	p.set("proving the bound", 0.427)
	p.writeLineAfter(time.Millisecond)
	defer p.stop()
	defer func() { _ = log.Close() }()

	lines := bufio.NewScanner(log)
	for range 2 {
		if want := "kith: 42% done, proving the bound"; !lines.Scan() || lines.Text() != want {
			t.Fatalf("got the line %q, want %q", lines.Text(), want)
		}
	}
}

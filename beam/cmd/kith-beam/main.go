// Command kith-beam runs kith's release and audit as Apache Beam pipelines. See docs/large-inputs.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/spf13/pflag"

	"github.com/kithdata/kith/internal/document"
	"github.com/kithdata/kith/internal/job"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

const usage = `Usage:
  kith-beam release FILE... -k K -o FOLDER [flags]
  kith-beam audit FILE... [flags]

Examples:
  kith-beam release /data/in/*.parquet --config kith.yaml -o /data/safe
  kith-beam audit s3://bucket/safe -k 5

Inputs, hierarchies and the output are s3:// or gs:// URLs, or paths that every
worker sees alike. A release is complete when it has the file _SUCCESS. Beam's own
flags, such as --runner and --endpoint, work too. The default runner, Prism,
listens on every network interface while it runs.
`

var errFailed = errors.New("a requirement is not met")

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	if len(args) > 0 && strings.HasPrefix(args[0], "--worker") { // as a runner starts its workers
		flag.Parse()
		beam.Init()
		return 0
	}
	if len(args) == 0 || !slices.Contains([]string{"release", "audit"}, args[0]) {
		fmt.Fprint(os.Stderr, usage)
		if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
			return 0
		}
		return 2
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	err := execute(ctx, args[0], args[1:])
	if err == nil || errors.Is(err, pflag.ErrHelp) {
		return 0
	}
	if !errors.Is(err, errFailed) {
		fmt.Fprintln(os.Stderr, "kith-beam:", document.Printable(job.WordedError(err).Message))
	}
	switch {
	case ctx.Err() != nil:
		return 130
	case errors.Is(err, errFailed),
		errors.Is(err, publish.ErrDoubts),
		errors.Is(err, release.ErrUnattainable),
		errors.Is(err, release.ErrUnsafe):
		return 1
	}
	return 2
}

// silenceBeam keeps standard output for the report. Prism's log is long, and is shown with --verbose.
func silenceBeam() {
	log.SetOutput(io.Discard)
	slog.SetDefault(slog.New(slog.DiscardHandler))
}

// Publish releases the synthetic patients by the plan that kith suggests, and writes the
// release to the file that its argument names. Run it from the root of the repository:
//
//	go run ./examples/publish safe.csv
package main

import (
	"context"
	"log"
	"os"

	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/report"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: publish OUTPUT")
	}
	ctx := context.Background()

	found, err := publish.Inspect(ctx, publish.Plan{Source: publish.Source{Path: "examples/patients.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	out, err := export.Create(os.Args[1], export.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// An open doubt is an error, and then no file appears.
	publication, err := found.Plans[0].Plan.Release(ctx, out)
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Publication(publication, report.Run{Output: os.Args[1]}).Write(os.Stdout, report.Text); err != nil {
		log.Fatal(err)
	}
}

// Publish releases the synthetic patients at k = 5, and writes the release to
// the file that its argument names. Run it from the root of the repository:
//
//	go run ./examples/publish safe.csv
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/release"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: publish OUTPUT")
	}
	ctx := context.Background()
	table, err := ingest.ReadTable(ctx, "examples/patients.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := release.Table(ctx, table, release.Options{
		Requirements: audit.Requirements{K: 5},
		Roles:        ingest.Roles{Drop: []string{"patient_id"}, Sensitive: []string{"diagnosis"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := export.Table(os.Args[1], result.Table, export.Options{}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("k = %d, loss %.3f, and none below %.3f is possible\n", result.After.K, result.Loss, result.Bound)
}

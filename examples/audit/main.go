// Audit measures the synthetic patients as they are, and says why they are not
// safe to publish. Run it from the root of the repository:
//
//	go run ./examples/audit
package main

import (
	"context"
	"log"
	"os"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/report"
)

func main() {
	table, err := ingest.ReadTable(context.Background(), "examples/patients.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := audit.Table(table, audit.Options{
		Roles:        ingest.Roles{QuasiIdentifiers: []string{"age", "sex", "zip"}, Sensitive: []string{"diagnosis"}},
		Requirements: audit.Requirements{K: 5, L: 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Audit(report.Findings{Result: result}, report.Run{}).Write(os.Stdout, report.Text); err != nil {
		log.Fatal(err)
	}
}

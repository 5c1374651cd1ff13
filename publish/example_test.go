package publish_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/kithdata/kith/audit"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/publish"
	"github.com/kithdata/kith/release"
)

// Inspect a file, take its cautious plan, and release it.
func Example() {
	ctx := context.Background()
	found, err := publish.Inspect(ctx, publish.Plan{Source: publish.Source{Path: "../examples/patients.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	plan := found.Plans[0].Plan
	plan.Search.Effort = release.Fast

	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	out, err := export.Create(filepath.Join(folder, "safe.csv"), export.Options{})
	if err != nil {
		log.Fatal(err)
	}
	publication, err := plan.Release(ctx, out)
	if err := errors.Join(err, os.RemoveAll(folder)); err != nil {
		log.Fatal(err)
	}

	fmt.Println("left out:", plan.Roles.Drop)
	fmt.Println(
		"safe:",
		publication.Verdict() == publish.Safe,
		"unless somebody knows",
		publication.Review.AssumedUnknown,
	)
	// Output:
	// left out: [patient_id]
	// safe: true unless somebody knows [diagnosis]
}

// A review lists the doubts, and each has its fixes.
func ExamplePlan_Review() {
	plan := publish.Plan{
		Source:       publish.Source{Path: "../examples/patients.csv"},
		Roles:        ingest.Roles{Keep: []string{"patient_id"}, Sensitive: []string{"diagnosis"}},
		Requirements: audit.Requirements{K: 5},
	}
	review, err := plan.Review(context.Background())
	if err != nil {
		log.Fatal(err)
	}

	for _, doubt := range review.Doubts() {
		fmt.Println(doubt.Code, doubt.Column, "->", doubt.Fixes[0].Action)
		if plan, err = plan.Apply(doubt.Fixes[0]); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println("left out:", plan.Roles.Drop)
	// Output:
	// identifier patient_id -> drop
	// left out: [patient_id]
}

// The patients keep their link to other files through pseudonyms, and a preset treats their ages and ZIP codes.
func ExamplePlan_Release() {
	key, err := publish.NewKey([]byte("for a real study, take 32 bytes from crypto/rand"))
	if err != nil {
		log.Fatal(err)
	}
	plan := publish.Plan{
		Source: publish.Source{Path: "../examples/patients.csv"},
		Roles: ingest.Roles{
			Person:           "patient_id",
			QuasiIdentifiers: []string{"age", "sex", "zip"},
			Sensitive:        []string{"diagnosis"},
		},
		Requirements: audit.Requirements{K: 5},
		Pseudonyms:   []string{"patient_id"},
		Key:          key,
		Preset:       publish.SafeHarbor,
		Search:       publish.Search{Effort: release.Fast},
	}

	publication, err := plan.Release(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, applied := range publication.Review.Preset.Applied {
		fmt.Println(applied)
	}
	fmt.Println(publication.Table.Names())
	// Output:
	// age: ages from 90 together.
	// zip: three digits, and 000 for a sparse area.
	// [patient_id age sex zip diagnosis]
}

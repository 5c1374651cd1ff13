// Groups lists shared-interest groups among the members of a synthetic club.
// Run it from the root of the repository:
//
//	go run ./examples/groups
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/kithdata/kith/bipartite"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/solve"
)

func main() {
	ctx := context.Background()
	table, err := ingest.ReadTable(ctx, "examples/interests.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	sets, err := ingest.Pairs(table.Columns[0], table.Columns[1])
	if err != nil {
		log.Fatal(err)
	}
	graph, err := bipartite.New(len(sets.Items), sets.Held)
	if err != nil {
		log.Fatal(err)
	}
	list, err := solve.Groups(ctx, graph, 6, solve.GroupOptions{Top: 3, MaxOverlap: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	for _, group := range list.Groups {
		fmt.Printf("%d members share:", len(group.People))
		for _, attribute := range group.Attributes {
			fmt.Print(" ", sets.Items[attribute])
		}
		fmt.Println()
	}
}

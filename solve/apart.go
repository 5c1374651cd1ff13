package solve

import (
	"context"
	"math"
	"slices"

	"github.com/kithdata/kith/internal/values/index"
)

// apart returns the holders of a few attributes that few members of each chosen group hold, or nil if it finds none.
// Any group among them shares those attributes, so it overlaps no chosen group too much, even with all its holders.
func (f *groupFinder) apart(ctx context.Context) []int32 {
	if f.DistinctAttributes {
		return nil
	}

	people := index.Sequence(f.graph.People())
	for !ended(ctx) {
		now, after := f.excess(people)
		if now == 0 && len(people) < f.graph.People() {
			return people
		}

		attribute := f.separator(people, now, after)
		if attribute < 0 {
			break
		}
		people = slices.DeleteFunc(people, func(person int32) bool {
			_, held := slices.BinarySearch(f.graph.Row(int(person)), attribute)
			return !held
		})
	}
	return nil
}

// excess counts how many members of the chosen groups are too many among some people,
// and among each attribute's holders there.
func (f *groupFinder) excess(people []int32) (now int, after []int) {
	after = make([]int, f.graph.Attributes())
	for _, group := range f.chosen {
		var members []int32
		for _, person := range group.People {
			if _, among := slices.BinarySearch(people, person); among {
				members = append(members, person)
			}
		}

		now += max(0, len(members)-f.allowedOverlap())
		for attribute, holders := range countHolders(f.graph, members) {
			after[attribute] += max(0, holders-f.allowedOverlap())
		}
	}
	return now, after
}

// separator returns the attribute of k of the people that costs least for the excess that it removes, or -1.
// A person is worth the square of their attributes, since good groups are made of those who hold many.
func (f *groupFinder) separator(people []int32, now int, after []int) int32 {
	holders, kept, total := make([]int, len(after)), make([]float64, len(after)), 0.0
	for _, person := range people {
		row := f.graph.Row(int(person))
		worth := float64(len(row)) * float64(len(row))
		total += worth
		for _, attribute := range row {
			holders[attribute]++
			kept[attribute] += worth
		}
	}

	best, least := int32(-1), math.Inf(1)
	for attribute, left := range after {
		if holders[attribute] < f.k || left == now {
			continue
		}
		if cost := math.Log(total/kept[attribute]) / float64(now-left); cost < least {
			best, least = int32(attribute), cost
		}
	}
	return best
}

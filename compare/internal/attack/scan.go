package attack

// scan measures all classes, axis by axis. A tree cannot rule much out among many axes, but a scan gets
// cheap there: most classes have an axis's commonest label, and only the others need a visit.
type scan struct {
	axes [][]posting // the commonest label first
}

// posting lists the rows of the tree that have a label.
type posting struct {
	label int32
	rows  []int32
}

// termSteps is about how many additions it takes to measure a label, or to look at a cell in a tree.
const termSteps = 25

// scanSteps works out the cost of a scan in additions, without the memory for one.
func scanSteps(classes *tree) int {
	steps := len(classes.ids)

	for c, a := range classes.axes {
		counts := make([]int32, len(a.Labels))
		var commonest int32
		for row := range int32(len(classes.ids)) {
			label := classes.row(row)[c]
			counts[label]++
			commonest = max(commonest, counts[label])
		}
		steps += termSteps*len(counts) + len(classes.ids) - int(commonest)
	}
	return steps
}

func newScan(classes *tree) *scan {
	s := &scan{}

	for c, a := range classes.axes {
		postings := make([]posting, len(a.Labels))
		for row := range int32(len(classes.ids)) {
			label := classes.row(row)[c]
			postings[label].rows = append(postings[label].rows, row)
		}

		commonest := 0
		for label := range postings {
			postings[label].label = int32(label)
			if len(postings[label].rows) > len(postings[commonest].rows) {
				commonest = label
			}
		}

		postings[0], postings[commonest] = postings[commonest], postings[0]
		s.axes = append(s.axes, postings)
	}
	return s
}

// scanAll keeps the closest of all classes. Their costs lack those of the commonest labels, which are the same for all.
func (s *searcher) scanAll(by measure) {
	if s.costs == nil {
		s.costs = make([]float64, len(s.classes.ids))
	}
	costs := s.costs
	clear(costs)

	for c, postings := range s.scan.axes {
		usual := s.labelTerm(c, postings[0].label, by)

		for _, p := range postings[1:] {
			extra := s.labelTerm(c, p.label, by) - usual
			for _, row := range p.rows {
				costs[row] += extra
			}
		}
	}

	for row, cost := range costs {
		if cost < s.worst() {
			s.keep(ranked{cost, int32(row)})
		}
	}
}

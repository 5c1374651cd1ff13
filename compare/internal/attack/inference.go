package attack

import (
	"math"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
)

// The ways to guess a sensitive value.
const (
	fromNearest = iota
	fromUnlikeliest
	fromKnownValues
	fromVote
	guesses
)

var guessNames = [guesses]string{
	fromNearest:     "the commonest value in the nearest class",
	fromUnlikeliest: "the commonest value in the class that is least likely to be so close by chance",
	fromKnownValues: "the commonest value in the class that is known to hold the person's values",
	fromVote:        "a vote among the nearest classes",
}

const (
	// exactValues is the most numbers that a column may have for a guess to have to be exact.
	exactValues = 20
	// tolerance is the share of people who may lie between a guessed number and the true one.
	// Both sides together make a twentieth, which is also one bin of the marginals.
	tolerance = 0.025
)

// Approximate reports whether a guess of a column's value counts as right when it is near.
func Approximate(column *aligned.Column) bool { return column.Distinct() > exactValues }

// secret is a sensitive column, with the best guess that each class of the release allows.
type secret struct {
	*aligned.Column
	approximate bool
	guesses     []guess // by class
}

// guess is a value, and the number of a class's rows that it is right for.
type guess struct{ rank, rows int32 }

func newSecret(column *aligned.Column, classOf []uint32, classes int) *secret {
	s := &secret{Column: column, approximate: Approximate(column), guesses: make([]guess, classes)}
	for class := range s.guesses {
		s.guesses[class].rank = aligned.None
	}

	meant := make([]int32, len(column.Labels))
	for i, label := range column.Labels {
		meant[i] = s.likeliest(label)
	}

	// Sorted by class and then by value, the rows that one guess is right for lie side by side.
	var rows []uint64
	for row, label := range column.Released {
		if meant[label] != aligned.None {
			rows = append(rows, uint64(classOf[row])<<32|uint64(meant[label]))
		}
	}
	slices.Sort(rows)

	from, to := 0, 0
	for _, row := range rows {
		class, rank := row>>32, int32(row)
		fits := func(other uint64) bool { return other>>32 == class && s.right(rank, int32(other)) }

		for !fits(rows[from]) {
			from++
		}
		for to = max(to, from); to < len(rows) && fits(rows[to]); {
			to++
		}

		best, count := &s.guesses[class], int32(to-from)
		if count > best.rows || count == best.rows && s.Known.Of(rank) > s.Known.Of(best.rank) {
			*best = guess{rank, count}
		}
	}
	return s
}

// likeliest returns the value that an attacker would read a label as: the median of numbers
// that need only be near, and else the commonest. A label that tells nothing gives None.
func (s *secret) likeliest(label aligned.Label) int32 {
	under := s.Known.Under(label.Covers)
	switch {
	case label.Foreign, label.Value == aligned.None && under == s.Known.Total():
		return aligned.None
	case label.Value != aligned.None:
		return s.nearestHeld(label.Value)
	}

	best, passed := label.Covers[0].First, int32(0)
	for _, span := range label.Covers {
		for rank := span.First; rank <= span.Last; rank++ {
			if passed += s.Known.Of(rank); s.approximate && 2*passed >= under {
				return rank
			}
			if s.Known.Of(rank) > s.Known.Of(best) {
				best = rank
			}
		}
	}
	return best
}

// nearestHeld rounds a number such as 1.9 to a code that somebody has.
func (s *secret) nearestHeld(rank int32) int32 {
	if s.approximate || rank >= s.Ordered() {
		return rank
	}
	return s.Nearest(rank, s.Known)
}

// right reports whether a guess is the true value, or near enough.
func (s *secret) right(guess, truth int32) bool {
	if guess == truth || guess == aligned.None || !s.approximate || max(guess, truth) >= s.Ordered() {
		return guess == truth
	}

	// Each value stands at the middle of its holders.
	twiceApart := s.Known[guess] + s.Known[guess+1] - s.Known[truth] - s.Known[truth+1]
	return math.Abs(float64(twiceApart))/2 <= tolerance*float64(s.Known.Total())
}

// guess says which attacks are right about the person's value.
func (a *attacker) guess(s *secret, truth int32) (right [guesses]bool) {
	strongest := a.best(mostEvidence)

	right[fromNearest] = s.right(s.guesses[a.matches[0].class].rank, truth)
	right[fromUnlikeliest] = s.right(s.guesses[a.best(leastChance).class].rank, truth)
	right[fromKnownValues] = s.right(s.guesses[strongest.class].rank, truth)

	// A class votes with the chance that it is the person's, times the share of its rows that its guess is right for.
	var votes [2 * candidates]float64
	for i, m := range a.matches {
		votes[i] = math.Exp(m.evidence-strongest.evidence) * float64(s.guesses[m.class].rows) / float64(a.sizes[m.class])
	}

	most := 0.0
	for _, m := range a.matches {
		proposed, sum := s.guesses[m.class].rank, 0.0
		for i, voter := range a.matches {
			if own := s.guesses[voter.class].rank; own != aligned.None && s.right(proposed, own) {
				sum += votes[i]
			}
		}

		if sum > most {
			most, right[fromVote] = sum, s.right(proposed, truth)
		}
	}
	return right
}

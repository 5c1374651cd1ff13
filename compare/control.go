package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/kithdata/kith/compare/internal/aligned"
)

// beyondChance is the probability below which a control is doubted. It is small, because each column is a test.
const beyondChance = 1e-6

// overlaps reports whether the control seems to hold members. A new row is as likely to be unlike all of the
// original's as one of those is to be unique (Good 1953), so far fewer such strangers mean shared people.
func (p *pair) overlaps(unique, strangers int) bool {
	if p.roles.Person != "" {
		return p.sharesPerson()
	}

	members, control := float64(p.original.Rows()), float64(p.Control.Rows())
	pooled := float64(unique+strangers) / (members + control)

	// Twice the variance of independent rows, since uniqueness is lost in pairs.
	variance := 2 * pooled * (1 - pooled) * (1/members + 1/control)
	shortfall := float64(unique)/members - float64(strangers)/control

	return shortfall > 0 && distuv.UnitNormal.Survival(shortfall/math.Sqrt(variance)) < beyondChance
}

// sharesPerson reports whether a row of the control is in the original, under the same person.
// The person alone would not tell, since each file may number its people from 1.
func (p *pair) sharesPerson() bool {
	members, _ := p.original.Column(p.roles.Person) // the attack has found both
	control, _ := p.Control.Column(p.roles.Person)

	firstRows := map[string]int{}
	for row, code := range slices.Backward(members.Codes) {
		firstRows[members.Text(code)] = row
	}

	shared := map[uint32]bool{}
	for row, code := range control.Codes {
		first, found := firstRows[control.Text(code)]
		differs := func(c *aligned.Column) bool { return c.Original[first] != c.Control[row] }

		if found && !control.Missing(code) && !slices.ContainsFunc(p.columns, differs) {
			shared[code] = true
		}
	}

	// In a table with few distinct rows, some agree by chance.
	const byChance = 0.05
	_, people := numberPeople(control)

	return float64(len(shared)) > byChance*float64(people)
}

// differingColumns lists the quasi-identifiers whose distribution in the control is not the original's.
func (p *pair) differingColumns() (names []string) {
	// Rows of one person are alike, so they count as one observation.
	rowsPerPerson := 1.0
	if person, err := p.original.Column(p.roles.Person); p.roles.Person != "" && err == nil {
		numbers, people := numberPeople(person)
		sizes := make([]float64, people)
		for _, number := range numbers {
			sizes[number]++
		}

		rowsPerPerson = 0
		for _, size := range sizes {
			rowsPerPerson += size * size / float64(len(numbers))
		}
	}

	for _, column := range p.among(p.roles.QuasiIdentifiers) {
		if differs(column, rowsPerPerson) {
			names = append(names, column.Name)
		}
	}
	return names
}

const (
	// leastExpected rows of the smaller table in each bin keep the chi-squared test valid.
	leastExpected = 10
	// A total variation distance below leastDistance can raise an AUC by no more than about as much.
	leastDistance = 0.02
)

// differs tests the two distributions of a column by chi-squared, on runs of neighbouring values.
func differs(column *aligned.Column, rowsPerPerson float64) bool {
	members, control := float64(len(column.Original)), float64(len(column.Control))
	total := members + control
	binRows := max(total/numberBins, leastExpected*rowsPerPerson*total/min(members, control))

	var statistic, distance, bins float64
	first := int32(0)

	for last := range int32(len(column.Texts)) {
		rows, left := float64(column.Known.In(first, last)), total-float64(column.Known[last+1])
		if rows == 0 || left > 0 && min(rows, left) < binRows {
			continue
		}

		held := float64(column.Held.In(first, last))
		difference := held/members - (rows-held)/control

		statistic += difference * difference * members * control / rows
		distance += math.Abs(difference) / 2
		bins++
		first = last + 1
	}

	return bins > 1 && distance > leastDistance &&
		distuv.ChiSquared{K: bins - 1}.Survival(statistic/rowsPerPerson) < beyondChance
}

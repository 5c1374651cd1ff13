package audit

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdata/kith/ingest"
)

// Survey is the risk in a sample, by the model of Franconi and Polettini (2004). Without weights a row's risk is 1/f.
type Survey struct {
	GlobalRisk  float64 `json:"global_risk"` // the mean individual risk
	Expected    float64 `json:"expected"`    // its sum: the re-identifications to expect
	HighestRisk float64 `json:"highest_risk"`
	// HouseholdExpected sums over the rows the chance that anybody in the row's household is identified.
	HouseholdExpected *float64 `json:"household_expected,omitempty"`
	SplitClasses      int      `json:"split_classes"` // those whose rows differ in weight
}

// RowRisk is the size of a row's class, its individual risk, and that of its household. It is zero for an ignored row.
type RowRisk struct {
	Size            int
	Risk, Household float64
}

// positives reads a column of numbers above 0. RowsBefore places an error.
func positives(table *ingest.Table, name, what string, rowsBefore int) (*ingest.Column, []float64, error) {
	column, err := table.Column(name)
	if err != nil {
		return nil, nil, err
	}
	s, err := column.Scale()
	if err != nil {
		return nil, nil, err
	}
	numbers := make([]float64, len(column.Values))
	for code, place := range s.Places {
		if numbers[code] = place.Low; !s.Numeric() {
			numbers[code], _ = strconv.ParseFloat(column.Values[code], 64) // such as 1e5; anything else is 0
		}
	}
	row := slices.IndexFunc(column.Codes, func(code uint32) bool {
		return !(numbers[code] > 0 && numbers[code] < 1e15) || what == "count" && numbers[code] != math.Floor(numbers[code])
	})
	if row >= 0 {
		return nil, nil, fmt.Errorf(
			"row %d has no valid %s in column %q: it must be a %s above 0",
			rowsBefore+row+1,
			what,
			column.Name,
			map[string]string{"count": "whole number", "weight": "number"}[what],
		)
	}
	return column, numbers, nil
}

// rowCounts returns how many people each row stands for.
func rowCounts(table *ingest.Table, name string, rowsBefore int) (func(row int) int64, error) {
	if name == "" {
		return func(int) int64 { return 1 }, nil
	}
	column, counts, err := positives(table, name, "count", rowsBefore)
	return func(row int) int64 { return int64(counts[column.Codes[row]]) }, err
}

// Expand returns a table with each row as often as its count column says, and without that column.
func Expand(table *ingest.Table, count string) (*ingest.Table, error) {
	counts, err := rowCounts(table, count, 0)
	if err != nil {
		return nil, err
	}
	var rows []int32
	for row := range table.Rows() {
		rows = append(rows, slices.Repeat([]int32{int32(row)}, int(counts(row)))...)
	}
	expanded := table.Take(rows)
	expanded.Columns = slices.DeleteFunc(
		expanded.Columns,
		func(column *ingest.Column) bool { return strings.EqualFold(column.Name, count) },
	)
	return expanded, nil
}

// individualRisk is the risk of a row whose class has f rows of the given total weight.
func individualRisk(f, weight float64) float64 {
	if weight <= f*(1+1e-7) {
		return 1 / f
	}
	p := f / weight
	q := p / (1 - p)
	switch f {
	case 1:
		return q * math.Log(1/p)
	case 2:
		return q - q*q*math.Log(1/p)
	}
	return p / (f - 1 + p)
}

// sample is the distinct rows of the quasi-identifiers, with their people and weights.
type sample struct {
	*distinct
	people  []float64
	weights []float64
	ignored []bool
	split   int
}

func newSample(table *ingest.Table, o Options) (*sample, error) {
	labels, err := table.Select(o.Roles.QuasiIdentifiers...)
	if err != nil {
		return nil, err
	}
	s := &sample{distinct: distinctRows(labels)}
	s.people = make([]float64, len(s.counts))
	s.ignored = make([]bool, len(s.counts))
	for class := range s.ignored {
		s.ignored[class] = o.IgnoreSuppressed && s.allStars(class)
	}
	counts, _ := rowCounts(table, o.Count, 0) // the counter has read them
	for person, classes := range classesOfPeople(table, o.Roles.Person, func(row int) []int32 { return s.of[row : row+1] }) {
		for _, class := range classes {
			s.people[class] += float64(counts(person)) // with counts, each row is listed by itself
		}
	}
	if o.Weight == "" {
		s.weights = slices.Clone(s.people)
		return s, nil
	}
	column, weights, err := positives(table, o.Weight, "weight", 0)
	if err != nil {
		return nil, err
	}
	s.weights = make([]float64, len(s.counts))
	split := make([]bool, len(s.counts))
	for row, class := range s.of {
		weight := weights[column.Codes[row]]
		s.weights[class] += weight
		if !split[class] && weight != weights[column.Codes[s.firsts[class]]] {
			split[class] = true
			s.split++
		}
	}
	return s, nil
}

// measureRows adds to the counter's result what needs all rows at once.
func measureRows(result *Result, table *ingest.Table, o Options) (*Result, error) {
	s, err := newSample(table, o)
	if err != nil {
		return nil, err
	}
	if o.Wildcard {
		result = s.countWithWildcards(o, result.Ignored)
	}
	survey := &Survey{SplitClasses: s.split}
	risks := make([]RowRisk, len(s.of))
	for row, class := range s.of {
		if !s.ignored[class] {
			risks[row] = RowRisk{Size: int(s.people[class]), Risk: individualRisk(s.people[class], s.weights[class])}
			survey.Expected += risks[row].Risk
			survey.HighestRisk = max(survey.HighestRisk, risks[row].Risk)
		}
	}
	survey.GlobalRisk = survey.Expected / float64(max(1, result.Rows))
	if o.Household != "" {
		if survey.HouseholdExpected, err = addHouseholds(risks, table, o.Household); err != nil {
			return nil, err
		}
	}
	if o.Weight+o.Household != "" {
		result.Survey = survey
	}
	if o.MaxGlobalRisk > 0 && survey.GlobalRisk > o.MaxGlobalRisk+tolerance*o.MaxGlobalRisk {
		result.Fail(fmt.Sprintf("the global risk is %.4g, above the allowed %g", survey.GlobalRisk, o.MaxGlobalRisk))
	}
	if o.PerRow {
		result.PerRow = risks
	}
	return result, nil
}

func addHouseholds(risks []RowRisk, table *ingest.Table, name string) (*float64, error) {
	column, err := table.Column(name)
	if err != nil {
		return nil, err
	}
	if row := slices.IndexFunc(column.Codes, column.Missing); row >= 0 {
		return nil, fmt.Errorf("row %d has no value in the household column %q", row+1, column.Name)
	}
	unharmed := slices.Repeat([]float64{1}, len(column.Values))
	expected := 0.0
	for row, code := range column.Codes {
		unharmed[code] *= 1 - risks[row].Risk
	}
	for row, code := range column.Codes {
		risks[row].Household = 1 - unharmed[code]
		expected += risks[row].Household
	}
	return &expected, nil
}

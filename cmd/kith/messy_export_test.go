package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// messy is a synthetic export, with the truth about it. Nothing here uses kith's code.
type messy struct {
	random *rand.Rand
	fields []string          // what the columns hold, in their order
	names  map[string]string // of each field's column

	lines   [][]string
	owners  []int    // of each row that is a person's
	planted []string // what no release may hold
}

// record is one row, by field.
type record struct {
	cells map[string]string
	owner int
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// newMessy makes people with one or several rows, who come in bookings, and name their managers and each other.
func newMessy(random *rand.Rand, renamed bool) *messy {
	m := &messy{random: random, names: map[string]string{}}
	for _, field := range [][]string{
		{"id", "patient_id", "subject", "Respondent ID", "USUBJID", "ref", "MRN", "code", "nr"},
		{"name", "name", "What is your name?", "FullName", "col2"},
		{"age", "age"}, {"sex", "sex"}, {"town", "town"}, {"day", "diagnosis_date"}, {"diagnosis", "diagnosis"},
		{"note", "medication_notes", "comments", "treatment", "Q7"},
		{"condition", "condition"},
		{"booking", "booking", "ticket", "grp"},
		{"manager", "ManagerName", "seen_by", "x3"},
		{"source", "source", "infector", "link"},
		{"zone", "zone_score", "x9"},
		{"year", "year", "wave"},
		{"fee", "fee"},
	} {
		m.fields = append(m.fields, field[0])
		m.names[field[0]] = pick(random, field[1:]...)
		if renamed {
			m.names[field[0]] = fmt.Sprint("c", len(m.fields))
		}
	}

	rows := m.records()
	switch random.IntN(4) {
	case 0:
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	case 1:
		by := pick(random, "diagnosis", "year")
		slices.SortStableFunc(rows, func(a, b record) int { return strings.Compare(a.cells[by], b.cells[by]) })
	}
	m.layOut(rows)
	return m
}

func (m *messy) plant(format string, number int) string {
	m.planted = append(m.planted, fmt.Sprintf(format, number))
	return m.planted[len(m.planted)-1]
}

func (m *messy) records() (rows []record) {
	random := m.random
	people := 80 + random.IntN(60)
	visits, isPanel := pick(random, 1, 1, 3, 6), random.IntN(2) == 0
	idFormat := pick(random, "P%05d", "S-%04d", "77%05d")
	managers := []string{"Anna Zqx", "David Zqy", "Elena Zqz", "Xochi Zqw"}
	m.planted = append(m.planted, managers...)

	booking, town := "", 0
	for person := range people {
		if person == 0 || random.IntN(2) == 0 {
			booking, town = m.plant("B%d", 7000+person), random.IntN(12)
		}
		name := fmt.Sprintf("Aa%c Zq%c%c", 'a'+person%7, 'a'+person%26, 'a'+person/26)
		m.planted = append(m.planted, name)
		own := map[string]string{
			"id": m.plant(idFormat, 1000+7*person), "name": name, "booking": booking, "manager": pick(random, managers...),
			"age": fmt.Sprint(20 + random.IntN(60)), "sex": pick(random, "F", "M"),
			"town": fmt.Sprintf("town%c", 'a'+town), "zone": fmt.Sprint(300 + town*5%12),
			"source": fmt.Sprintf(idFormat, 1000+7*random.IntN(6)),
		}

		count := visits
		if !isPanel {
			count = 1 + random.IntN(visits)
		}
		for visit := range count {
			rows = append(rows, record{m.visit(own, visit, len(rows)), person})
		}
	}
	return rows
}

// visit adds to a person's own cells those of one of their rows.
func (m *messy) visit(own map[string]string, visit, row int) map[string]string {
	random := m.random
	cells := map[string]string{
		"day":       fmt.Sprintf("%d-%02d-%02d", 2015+visit, 1+random.IntN(12), 1+random.IntN(28)),
		"year":      fmt.Sprint(2015 + visit),
		"diagnosis": pick(random, "flu", "gout", "cold", "n/a"),
		"condition": pick(random, "stable", "worse", "better", "NULL"),
		"fee":       fmt.Sprint(10 + random.IntN(90)),
	}
	for field, cell := range own {
		cells[field] = cell
	}

	if random.IntN(3) == 0 || row == 0 {
		cells["note"] = "Asked us to tell " + own["name"] + " about dose " + m.plant("xq%d", 100+row) + " next week"
	}
	if row == 12 && random.IntN(2) == 0 {
		cells["condition"] = pick(random, m.plant("me%d@example.org", row), m.plant("+1 555 010 %d", 1000+row))
	}
	return cells
}

// layOut writes the rows between a header, perhaps with a survey's extra rows, and perhaps a total.
func (m *messy) layOut(rows []record) {
	line := func(cell func(field string) string) {
		var cells []string
		for _, field := range m.fields {
			cells = append(cells, cell(field))
		}
		m.lines = append(m.lines, cells)
	}

	line(func(field string) string { return m.names[field] })
	withIDs := []string{"Please tell us your %s", `{"ImportId":"%s"}`}
	for _, format := range pick(m.random, nil, nil, []string{"What is your %s?"}, withIDs) {
		line(func(field string) string { return fmt.Sprintf(format, m.names[field]) })
	}

	fees := 0
	for _, r := range rows {
		line(func(field string) string { return r.cells[field] })
		m.owners = append(m.owners, r.owner)
		fees += int(r.cells["fee"][0]-'0')*10 + int(r.cells["fee"][1]-'0')
	}
	if label := pick(m.random, "none", "none", "Total", "Grand total", ""); label != "none" {
		line(func(field string) string { return map[string]string{"id": label, "fee": fmt.Sprint(fees)}[field] })
	}
}

func writeCSV(t *testing.T, path string, lines [][]string) {
	t.Helper()
	var text bytes.Buffer
	testenv.Check(t, csv.NewWriter(&text).WriteAll(lines))
	testenv.Check(t, os.WriteFile(path, text.Bytes(), 0o600))
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	written, err := os.ReadFile(path)
	testenv.Check(t, err)
	lines, err := csv.NewReader(bytes.NewReader(written)).ReadAll()
	testenv.Check(t, err)
	return lines
}

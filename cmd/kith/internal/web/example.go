package web

import (
	"fmt"
	"math/rand/v2"
	"net/http"
)

// example sends a synthetic staff survey, to try the page on.
func example(w http.ResponseWriter, _ *http.Request) {
	const people = 600
	random := rand.New(rand.NewPCG(1, 1))
	towns := []string{"Northtown", "Northtown", "Southtown", "Easton", "Weston", "Hillside"}
	jobs := []string{"nurse", "nurse", "clerk", "driver", "cook", "engineer", "teacher"}

	text := "staff_id,email,age,sex,town,job,salary,sleep_hours,stress,days_off\n"
	for person := range people {
		age, job := 20+random.IntN(45), random.IntN(len(jobs))
		stress := 1 + min(4, random.IntN(4)+random.IntN(2))
		text += fmt.Sprintf(
			"S%d,s%[1]d@example.org,%d,%s,%s,%s,%d,%.1f,%d,%d\n",
			1001+person,
			age,
			[]string{"female", "male"}[random.IntN(2)],
			towns[random.IntN(len(towns))],
			jobs[job],
			100*(200+3*age+15*job+random.IntN(90)),
			8.2-0.3*float64(stress)+0.6*random.NormFloat64(),
			stress,
			random.IntN(4*stress),
		)
	}

	w.Header().Set("Content-Type", "text/csv")
	_, _ = fmt.Fprint(w, text) // it fails only if the page has gone
}

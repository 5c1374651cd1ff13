package attack

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/kithdata/kith/compare/internal/aligned"
	"github.com/kithdata/kith/internal/values/dict"
	"github.com/kithdata/kith/internal/values/index"
)

// Scene is what is attacked, and how hard.
type Scene struct {
	Known   []*aligned.Column // the quasi-identifiers
	Secrets []*aligned.Column // the sensitive columns
	// Members and Control number the person of each row. Nil means that each row is a person.
	Members, Control []uint32

	Sample  int     // the most people to attack in each table
	Work    float64 // the time for all searches, as a number of cells that a search of a tree looks at
	Seed    uint64
	Threads int
}

// Findings are the figures of the best attacks.
type Findings struct {
	Members, Control int // how many people were attacked
	Membership       AUC
	Isolation        Advantage
	Inference        []Advantage // for each secret
	// Shortened says that not every class was measured for each person.
	Shortened bool
}

const (
	// mostRows of a person are attacked. More would add little, and let a few people take all the time.
	mostRows = 8
	// leastBudget lets a search look at a few leaves, however wide the table is.
	leastBudget = 150
	// Up to narrowAxes, a tree finds nearly all that a scan does.
	narrowAxes = 12
	// leastSample people on each side still give an AUC to within 0.05.
	leastSample = 300
	// overrun is how many times the allowed work a scan for those may take, since nothing else serves a wide table well.
	overrun = 3
)

// target is an attacked person.
type target struct {
	member bool
	person int32
	rows   []int32

	scores   [scores]float64  // higher for a likely member
	isolated [isolations]bool // by each kind of description
	guessed  [][guesses]bool  // for each secret
}

// release is the attacked release, ready to be searched.
type release struct {
	Scene
	axes     []*axis
	classes  *tree
	sizes    []int32 // of the classes, by their ids
	labelled bool    // some cell stands for several values
	original *tree
	secrets  []*secret
}

// Run attacks a sample of the members and of the control.
func Run(ctx context.Context, scene Scene) (*Findings, error) {
	r := prepare(scene)

	random := rand.New(rand.NewPCG(scene.Seed, 0))
	members := draw(random, scene.Members, len(scene.Known[0].Original), scene.Sample, true)
	control := draw(random, scene.Control, len(scene.Known[0].Control), scene.Sample, false)
	members, control, search := r.plan(members, control)
	targets := slices.Concat(members, control)

	attackers := make([]*attacker, scene.Threads)
	index.ForEach(scene.Threads, len(targets), func(thread, i int) {
		if attackers[thread] == nil {
			attackers[thread] = &attacker{release: r, searcher: search}
		}
		if ctx.Err() == nil {
			attackers[thread].attack(&targets[i])
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	f, err := r.score(ctx, targets[:len(members)], targets[len(members):])
	f.Shortened = search.scan == nil

	return f, err
}

// plan chooses how to find each person's classes within the work that is allowed. If a scan for everybody is too much,
// a narrow table is searched by its tree. In a wide one that would miss the right class, so fewer people are attacked.
func (r *release) plan(members, control []target) (_, _ []target, search searcher) {
	rows := func(people int) (rows float64) {
		for _, t := range slices.Concat(members[:min(people, len(members))], control[:min(people, len(control))]) {
			rows += float64(len(t.rows))
		}
		return rows
	}

	const measures = 2
	scanned := r.Work * termSteps / float64(measures*scanSteps(r.classes)) // how many rows a scan can serve

	people := r.Sample
	for len(r.axes) > narrowAxes && rows(people) > scanned && people > leastSample {
		people = max(leastSample, people*3/4)
	}

	if rows(people) > scanned {
		budget := max(leastBudget, int(r.Work/rows(r.Sample))/len(r.axes))
		if len(r.axes) <= narrowAxes || rows(people) > overrun*scanned {
			return members, control, searcher{classes: r.classes, budget: budget}
		}
	}

	search = searcher{classes: r.classes, scan: newScan(r.classes)}
	return members[:min(people, len(members))], control[:min(people, len(control))], search
}

func (r *release) score(ctx context.Context, members, control []target) (f *Findings, err error) {
	f = &Findings{Members: len(members), Control: len(control)}
	rounds := inRounds(members, control)

	f.Isolation = bestAdvantage(rounds, isolationNames[:], func(t *target) []bool { return t.isolated[:] })
	for s := range r.secrets {
		f.Inference = append(
			f.Inference,
			bestAdvantage(rounds, guessNames[:], func(t *target) []bool { return t.guessed[s][:] }),
		)
	}

	usual := nearestRow
	if r.labelled {
		usual = narrowestClass
	}
	f.Membership, err = bestAUC(ctx, rounds, usual)

	return f, err
}

// leastInRound members, and as many of the control, give a round a variance.
const leastInRound = 2

// inRounds divides the people, who are in random order. The first round only chooses an attack, so it is small.
func inRounds(members, control []target) (rounds [][]target) {
	ends := []float64{1.0 / 16, 1.0 / 8, 1.0 / 4, 1.0 / 2, 3.0 / 4, 1}
	part := func(people []target, from, to float64) []target {
		return people[int(from*float64(len(people))):int(to*float64(len(people)))]
	}

	from := 0.0
	for _, to := range ends {
		if some, others := part(members, from, to), part(control, from, to); min(len(some), len(others)) >= leastInRound {
			rounds = append(rounds, slices.Concat(some, others))
			from = to
		}
	}
	return rounds
}

func prepare(scene Scene) *release {
	r := &release{Scene: scene, axes: make([]*axis, len(scene.Known))}
	index.ForEach(scene.Threads, len(r.axes), func(_, c int) { r.axes[c] = newAxis(scene.Known[c]) })

	for _, a := range r.axes {
		r.labelled = r.labelled ||
			slices.ContainsFunc(a.Labels, func(l aligned.Label) bool { return l.Value == aligned.None })
	}

	steps := []func(){r.indexRelease, r.indexOriginal}
	index.ForEach(scene.Threads, len(steps), func(_, i int) { steps[i]() })

	return r
}

func (r *release) indexRelease() {
	distinct := dict.NewTuples(len(r.axes))
	key := make([]uint32, len(r.axes))
	classOf := make([]uint32, len(r.axes[0].Released))

	for row := range classOf {
		for c, a := range r.axes {
			key[c] = a.Released[row]
		}
		classOf[row] = uint32(distinct.Add(key))
	}

	cells := make([]int32, 0, distinct.Len()*len(key))
	for class, size := range index.Counts(classOf, distinct.Len()) {
		r.sizes = append(r.sizes, int32(size))
		for _, label := range distinct.At(class) {
			cells = append(cells, int32(label))
		}
	}
	r.classes = newTree(r.axes, cells, func(c int, label int32) box { return r.axes[c].boxes[label] })

	for _, column := range r.Secrets {
		r.secrets = append(r.secrets, newSecret(column, classOf, len(r.sizes)))
	}
}

func (r *release) indexOriginal() {
	cells := make([]int32, len(r.axes[0].Original)*len(r.axes))
	for c, a := range r.axes {
		for row, rank := range a.Original {
			cells[row*len(r.axes)+c] = rank
		}
	}
	r.original = newTree(r.axes, cells, func(_ int, rank int32) box { return valueBox(rank) })
}

// draw picks people at random, each with the same chance, and some rows of each. Their order is random too.
func draw(random *rand.Rand, people []uint32, rows, most int, member bool) (targets []target) {
	if people == nil {
		for _, row := range random.Perm(rows)[:min(rows, most)] {
			targets = append(targets, target{member: member, person: int32(row), rows: []int32{int32(row)}})
		}
		return targets
	}

	rowsOf := make([][]int32, slices.Max(people)+1)
	for _, row := range random.Perm(rows) {
		if person := people[row]; len(rowsOf[person]) < mostRows {
			rowsOf[person] = append(rowsOf[person], int32(row))
		}
	}

	for _, person := range random.Perm(len(rowsOf)) {
		if len(rowsOf[person]) > 0 && len(targets) < most {
			targets = append(targets, target{member: member, person: int32(person), rows: rowsOf[person]})
		}
	}
	return targets
}

// attacker is one thread's scratch space.
type attacker struct {
	*release
	searcher searcher

	target  *target
	values  []int32 // of the row under attack
	found   []int32
	matches []match
	asked   description
	others  []int32
}

// attack judges membership by the mean over a person's rows, and isolation by any of them. It guesses the secrets of one.
func (a *attacker) attack(t *target) {
	a.target = t

	for i, row := range t.rows {
		a.values = a.values[:0]
		for _, axis := range a.axes {
			a.values = append(a.values, t.value(axis.Column, row))
		}

		a.findMatches()
		for s, score := range a.membershipScores() {
			t.scores[s] += score / float64(len(t.rows))
		}
		a.isolate()

		for s := 0; s < len(a.secrets) && i == 0; s++ {
			t.guessed = append(t.guessed, a.guess(a.secrets[s], t.value(a.Secrets[s], row)))
		}
	}
}

func (t *target) value(column *aligned.Column, row int32) int32 {
	if t.member {
		return column.Original[row]
	}
	return column.Control[row]
}

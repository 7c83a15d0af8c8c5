package optimise

// Local search flips the variable that gains most. Where none gains, the false hard clauses grow heavier, or else the objective
// as a whole (Zheng, Chen, Li and He, "Rethinking the Soft Conflict Pseudo Boolean Constraint on MaxSAT Local Search Solvers", 2024).

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
)

type walker struct {
	// The hard clauses come first.
	*ask.Occurrences
	hard   int32
	soft   []cnf.Soft
	random *rand.Rand

	model     cnf.Model
	clauses   []walkedClause
	variables []walkedVariable
	// violated has the false clauses, hard and soft, and gaining the variables with a positive score.
	violated   [2][]int32
	gaining    []cnf.Var
	inSoft     []cnf.Var
	cost       uint64
	flips      int64
	ticks      int64
	restartAt  int64
	multiplier int64
	hardStep   int64
	// A variable stays for tenure flips, which is drawn anew for each. tries counts the soft clauses that offer a way out of a minimum.
	tenure            int64
	mostTenure, tries int
}

type walkedClause struct {
	weight int64
	// trueVars is the XOR of the variables of the true literals, and so the only one if there is one.
	trueVars  cnf.Var
	trueCount int32
	place     int32
}

type walkedVariable struct {
	// gains has what a flip gains on the hard clauses, and on the soft ones before the multiplier.
	gains     [2]int64
	flippedAt int64
	// place is 1 more than that in gaining, or 0.
	place int32
}

// meanWeight is that of the soft clauses, as the walker counts them.
const meanWeight = 1024

func newWalker(p *Problem, random *rand.Rand) *walker {
	f := cnf.Formula{Vars: p.Hard.Vars, Lits: slices.Clone(p.Hard.Lits)}
	w := &walker{hard: int32(f.Len()), soft: p.Soft, random: random}
	total := 0.0
	for _, s := range p.Soft {
		f.Add(s.Lits...)
		total, w.inSoft = total+float64(s.Weight), append(w.inSoft, literals.Variables(s.Lits)...)
	}
	slices.Sort(w.inSoft)
	w.Occurrences, w.inSoft = ask.NewOccurrences(&f), slices.Compact(w.inSoft)
	w.model, w.clauses, w.variables = cnf.NewModel(f.Vars), make([]walkedClause, w.Len()), make([]walkedVariable, f.Vars+1)
	for i, s := range p.Soft {
		if s.Weight > 0 {
			w.clauses[int(w.hard)+i].weight = 1 + int64(float64(s.Weight)/total*meanWeight*float64(len(p.Soft)))
		}
	}
	return w
}

// restart begins at an assignment, with other settings, since none suits all problems.
func (w *walker) restart(at cnf.Model) {
	const flipsPerVariable, leastFlips = 20, 50_000
	clear(w.model)
	copy(w.model, at)
	clear(w.variables)
	w.violated, w.gaining, w.cost = [2][]int32{w.violated[0][:0], w.violated[1][:0]}, w.gaining[:0], 0
	w.multiplier, w.hardStep = 1, meanWeight<<w.random.IntN(7)/4
	w.mostTenure, w.tries = 1+min(3<<w.random.IntN(5), len(w.variables)/4), 1<<(2*w.random.IntN(4))
	w.restartAt, w.ticks = w.flips+int64(leastFlips+flipsPerVariable*len(w.variables)), w.ticks+int64(4*len(w.clauses))
	for number := range int32(len(w.clauses)) {
		c, lits := &w.clauses[number], w.Clause(number)
		if number < w.hard {
			c.weight = w.hardStep
		}
		c.trueVars, c.trueCount = 0, 0
		for _, l := range lits {
			if w.model.Holds(l) {
				c.trueVars, c.trueCount = c.trueVars^l.Var(), c.trueCount+1
			}
		}
		switch {
		case literals.HasOpposites(lits):
		case c.trueCount == 0:
			w.violate(number)
		case c.trueCount == 1:
			w.addGain(c.trueVars, w.kind(number), -c.weight)
		}
	}
}

func (w *walker) kind(clause int32) int {
	if clause < w.hard {
		return 0
	}
	return 1
}

func (w *walker) score(v cnf.Var) int64 {
	gains := &w.variables[v].gains
	return gains[0] + w.multiplier*gains[1]
}

func (w *walker) addGain(v cnf.Var, kind int, gain int64) {
	own := &w.variables[v]
	own.gains[kind&1] += gain
	if gains := w.score(v) > 0; gains && own.place == 0 {
		w.gaining = append(w.gaining, v)
		own.place = int32(len(w.gaining))
	} else if !gains && own.place != 0 {
		last := w.gaining[len(w.gaining)-1]
		w.gaining[own.place-1], w.variables[last].place = last, own.place
		w.gaining, own.place = w.gaining[:len(w.gaining)-1], 0
	}
}

func (w *walker) addGains(clause int32, gain int64) {
	lits := w.Clause(clause)
	w.ticks += int64(len(lits))
	for _, l := range lits {
		w.addGain(l.Var(), w.kind(clause), gain)
	}
}

func (w *walker) violate(clause int32) {
	kind := w.kind(clause)
	w.clauses[clause].place, w.violated[kind] = int32(len(w.violated[kind])), append(w.violated[kind], clause)
	w.addGains(clause, w.clauses[clause].weight)
	if kind == 1 {
		w.cost += w.soft[clause-w.hard].Weight
	}
}

func (w *walker) satisfy(clause int32) {
	kind, place := w.kind(clause), w.clauses[clause].place
	list := w.violated[kind]
	last := list[len(list)-1]
	list[place], w.clauses[last].place, w.violated[kind] = last, place, list[:len(list)-1]
	w.addGains(clause, -w.clauses[clause].weight)
	if kind == 1 {
		w.cost -= w.soft[clause-w.hard].Weight
	}
}

func (w *walker) flip(v cnf.Var) {
	l := v.Pos()
	if w.model.Holds(l) {
		l = l.Not()
	}
	w.model.Set(l)
	w.flips++
	w.variables[v].flippedAt, w.ticks = w.flips, w.ticks+int64(len(w.Of(l))+len(w.Of(l.Not())))
	for _, number := range w.Of(l) {
		c := &w.clauses[number]
		switch c.trueCount {
		case 0:
			w.satisfy(number)
			w.addGain(v, w.kind(number), -c.weight)
		case 1:
			w.addGain(c.trueVars, w.kind(number), c.weight)
		}
		c.trueVars, c.trueCount = c.trueVars^v, c.trueCount+1
	}
	for _, number := range w.Of(l.Not()) {
		c := &w.clauses[number]
		c.trueVars, c.trueCount = c.trueVars^v, c.trueCount-1
		switch c.trueCount {
		case 0:
			w.addGain(v, w.kind(number), c.weight)
			w.violate(number)
		case 1:
			w.addGain(c.trueVars, w.kind(number), -c.weight)
		}
	}
}

// better passes over b if that has just been flipped.
func (w *walker) better(a, b cnf.Var) cnf.Var {
	switch flippedAt := w.variables[b].flippedAt; {
	case flippedAt > w.flips-w.tenure && flippedAt > 0:
		return a
	case a == 0 || w.score(b) > w.score(a) || w.score(b) == w.score(a) && flippedAt < w.variables[a].flippedAt:
		return b
	}
	return a
}

// choose returns the variable to flip, or 0 if it has found none.
func (w *walker) choose() (best cnf.Var) {
	const samples = 32
	w.ticks, w.tenure = w.ticks+int64(4+min(samples, len(w.gaining))), int64(1+w.random.IntN(w.mostTenure))
	for i := range min(samples, len(w.gaining)) {
		if len(w.gaining) > samples {
			i = w.random.IntN(len(w.gaining))
		}
		best = w.better(best, w.gaining[i])
	}
	if best != 0 {
		return best
	}
	violated := w.violated[0]
	for _, number := range violated {
		w.clauses[number].weight += w.hardStep
		w.addGains(number, w.hardStep)
	}
	if len(violated) == 0 {
		violated, w.multiplier, w.ticks = w.violated[1], w.multiplier+1, w.ticks+int64(len(w.inSoft)/4)
		for _, v := range w.inSoft {
			w.addGain(v, 1, 0)
		}
	}
	// Weights lead out of a minimum of the hard clauses. Among the soft ones, the flip that loses least must.
	for tried := 0; tried == 0 || len(w.violated[0]) == 0 && tried < w.tries; tried++ {
		lits := w.Clause(violated[w.random.IntN(len(violated))])
		for _, l := range lits {
			best = w.better(best, l.Var())
		}
		w.ticks += int64(len(lits))
	}
	return best
}

// walk returns the best model below the bounds' cost that it finds in so many ticks, or nil.
func (w *walker) walk(b Bounds, ticks int64) (best cnf.Model) {
	for end := w.ticks + ticks; w.ticks < end; {
		if w.flips >= w.restartAt {
			w.restart(b.Best)
		}
		v, isPerfect := cnf.Var(0), len(w.violated[0])+len(w.violated[1]) == 0
		if !isPerfect {
			v = w.choose()
		}
		// Copying takes long, so it waits for the end of a descent.
		if gains := w.variables[v].gains; len(w.violated[0]) == 0 && w.cost < b.Cost && (gains[0] < 0 || gains[1] <= 0 || w.ticks >= end || w.flips%64 == 0) {
			best, w.ticks = append(best[:0], w.model...), w.ticks+int64(len(w.model)/64)
			b.Best, b.Cost = best, w.cost
			w.restartAt = max(w.restartAt, w.flips+int64(10*len(w.variables)))
		}
		if isPerfect {
			break
		} else if v != 0 {
			w.flip(v)
		} else {
			// The variables that stay must still age.
			w.flips++
		}
	}
	return best
}

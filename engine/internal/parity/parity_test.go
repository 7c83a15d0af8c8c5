package parity

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// planted returns equations that the model satisfies.
func planted(random *rand.Rand, model cnf.Model, vars, count int) (equations []Equation) {
	for range count {
		var e Equation
		for v := cnf.Var(1); int(v) <= vars; v++ {
			if random.IntN(2) == 0 {
				e.Vars = append(e.Vars, v)
			}
		}
		if !satisfies(model, e) {
			e.Parity = 1
		}
		equations = append(equations, e)
	}
	return equations
}

func satisfies(model cnf.Model, e Equation) bool {
	for _, v := range e.Vars {
		if model.Holds(v.Pos()) {
			e.Parity ^= 1
		}
	}
	return e.Parity == 0
}

// A walk of decisions and backtracking must find each implied literal and each conflict, and no other.
func TestPropagationIsSoundAndComplete(t *testing.T) {
	implications, conflicts := 0, 0
	for seed := range 300 {
		random, vars := oracle.Random(seed), 3+seed%8
		equations := planted(random, cnf.Model{byte(seed), byte(seed >> 3)}, vars, 1+random.IntN(vars))
		equations[0].Parity ^= cnf.Lit(seed % 5 / 4)
		solutions := func(trail []cnf.Lit) (models []cnf.Model) {
			for pattern := range 1 << vars {
				model := cnf.Model{byte(pattern << 1), byte(pattern >> 7)}
				if !slices.ContainsFunc(equations, func(e Equation) bool { return !satisfies(model, e) }) && !slices.ContainsFunc(trail, func(l cnf.Lit) bool { return !model.Holds(l) }) {
					models = append(models, model)
				}
			}
			return models
		}
		p := NewPropagator(equations, vars)
		if p.Contradictory != (solutions(nil) == nil) {
			t.Fatalf("seed %d: contradictory = %v", seed, p.Contradictory)
		}
		var trail []cnf.Lit
		var levels []int
		assign := func(l cnf.Lit) {
			if p.Assign(l) {
				trail = append(trail, l)
			}
		}
		for step := 0; step < 30 && !p.Contradictory; step++ {
			implied, violated := p.Propagate()
			for _, i := range implied {
				reason := p.AppendFalse(nil, i.Row, i.Lit)
				if implications++; solutions(slices.DeleteFunc(negated(reason), func(l cnf.Lit) bool { return l != i.Lit.Not() && !slices.Contains(trail, l) })) != nil {
					t.Fatalf("seed %d: %v is no reason under %v", seed, reason, trail)
				}
				assign(i.Lit)
			}
			models := solutions(trail)
			if (violated >= 0) != (models == nil) || violated >= 0 && solutions(negated(p.AppendFalse(nil, violated, 0))) != nil {
				t.Fatalf("seed %d: row %d is violated under %v", seed, violated, trail)
			}
			for _, v := range p.Vars {
				isFixed := !slices.ContainsFunc(models, func(m cnf.Model) bool { return m.Holds(v.Pos()) != models[0].Holds(v.Pos()) })
				if violated < 0 && isFixed && !slices.Contains(trail, v.Pos()) && !slices.Contains(trail, v.Neg()) {
					t.Fatalf("seed %d: the value of %d under %v is missed", seed, v, trail)
				}
			}
			if len(levels) > 0 && (violated >= 0 || random.IntN(4) == 0) {
				conflicts += min(violated+1, 1)
				level := random.IntN(len(levels))
				for _, l := range trail[levels[level]:] {
					p.Unassign(l.Var())
				}
				trail, levels = trail[:levels[level]], levels[:level]
			}
			levels = append(levels, len(trail))
			for _, l := range oracle.Literals(random, vars, 1+random.IntN(2)) {
				assign(l)
			}
		}
	}
	if min(implications, conflicts) < 50 {
		t.Errorf("only %d implications and %d conflicts", implications, conflicts)
	}
}

func negated(clause []cnf.Lit) (cube []cnf.Lit) {
	for _, l := range clause {
		cube = append(cube, l.Not())
	}
	return cube
}

func TestAPlantedErrorIsDecoded(t *testing.T) {
	for seed := range 40 {
		random, size, weight := oracle.Random(seed), 30+4*seed, seed%9
		// Some variables of the equations are not counted, and some counted ones stand in none.
		counted, model := oracle.Literals(random, size+2, size-2), cnf.NewModel(size+2)
		for i, l := range counted {
			if model.Set(l.Not()); i < weight {
				model.Set(l)
			}
		}
		equations := planted(random, model, size, 2*size/3)
		d := NewDecoder(equations, counted, weight, random)
		solution := d.Run(int64(100 * d.Expected))
		f, count := &cnf.Formula{Vars: size + 2}, 0
		for _, l := range counted {
			if slices.Contains(solution, l) {
				count++
			}
		}
		for _, e := range equations {
			f.Encode(cnf.Constraint{Lits: e.Clause(), IsXOR: true})
		}
		if len(solution) != len(counted) || count > weight || !oracle.Satisfiable(f, solution...) {
			t.Fatalf("seed %d: %d of %d literals have values, and %d are true, for a bound of %d", seed, len(solution), len(counted), count, weight)
		}
	}
}

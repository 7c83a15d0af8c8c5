package oracle

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// Literals returns so many of different variables up to vars, with random signs.
func Literals(random *rand.Rand, vars, size int) []cnf.Lit {
	lits := make([]cnf.Lit, size)
	for i, v := range random.Perm(vars)[:size] {
		lits[i] = cnf.Var(v+1).Pos() ^ cnf.Lit(random.IntN(2))
	}
	return lits
}

// Roster has people work so many of the days at most, each of which needs some of them. The first variables say who works when.
// It is unsatisfiable if all their shifts are too few. A person is absent on one day in five.
func Roster(random *rand.Rand, encode Encoding, people, days, shifts, need int) *cnf.Formula {
	f, byPerson, byDay := &cnf.Formula{}, make([][]cnf.Lit, people), make([][]cnf.Lit, days)
	for i := range people * days {
		if person, day := i/days, i%days; random.IntN(5) > 0 {
			works := fresh(f, 1)[0]
			byPerson[person], byDay[day] = append(byPerson[person], works), append(byDay[day], works.Not())
		}
	}
	atMost := func(lits []cnf.Lit, most int) {
		if most < 1 || most >= len(lits)-1 {
			f.Encode(cnf.AtMost(most, lits))
		} else {
			encode(f, lits, most)
		}
	}
	for _, lits := range byPerson {
		atMost(lits, shifts)
	}
	for _, lits := range byDay {
		atMost(lits, len(lits)-need)
	}
	return f
}

// GateXOR returns a new literal for the sum of two, built from AND gates in one of the usual ways.
func GateXOR(random *rand.Rand, f *cnf.Formula, a, b cnf.Lit) cnf.Lit {
	and := func(a, b cnf.Lit) cnf.Lit {
		gate := fresh(f, 1)[0]
		f.Add(gate.Not(), a)
		f.Add(gate.Not(), b)
		f.Add(gate, a.Not(), b.Not())
		return gate
	}
	switch both := and(a, b).Not(); random.IntN(2) {
	case 0:
		return and(both, and(a.Not(), b.Not()).Not())
	default:
		return and(and(a, both).Not(), and(b, both).Not()).Not()
	}
}

// Constrained returns counts and XORs in random encodings over its first vars variables, which are 6 or more. Both answers are common.
func Constrained(random *rand.Rand, vars int) *cnf.Formula {
	f := &cnf.Formula{Vars: vars}
	counts, xors := random.IntN(5), random.IntN(2)*(vars/3+random.IntN(vars/2))
	for range counts {
		lits, encodings, most := Literals(random, vars, 4+random.IntN(vars-3)), AtMostOnes, 1
		if random.IntN(4) > 0 {
			encodings, most = Encodings, max(2, len(lits)/2-random.IntN(3))
		}
		names := Names(encodings)
		encodings[names[random.IntN(len(names))]](f, lits, most)
	}
	for range xors {
		lits := Literals(random, vars, 3+random.IntN(vars-2))
		for len(lits) > 3 && random.IntN(4) == 0 {
			lits = append(lits[2:], GateXOR(random, f, lits[0], lits[1]))
		}
		f.Encode(cnf.Constraint{Lits: lits, IsXOR: true})
	}
	for range random.IntN(2 * vars) {
		f.Add(Literals(random, vars, 2+random.IntN(3))...)
	}
	return WithoutRepeats(f)
}

// Damaged returns f with a few clauses dropped, or changed in one literal.
func Damaged(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	damaged, clauses := &cnf.Formula{Vars: f.Vars}, f.Len()
	for clause := range f.Clauses() {
		if clause = slices.Clone(clause); random.IntN(clauses) == 0 && len(clause) > 0 {
			clause[random.IntN(len(clause))] = Clause(random, f.Vars, 1)[0]
		}
		if random.IntN(clauses) > 0 {
			damaged.Add(clause...)
		}
	}
	return WithoutRepeats(damaged)
}

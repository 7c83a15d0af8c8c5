package structure

// Gaussian elimination reads groups of clauses as linear equations modulo 2, and
// solves them. Parity arguments over expander graphs need resolution proofs of
// exponential size (Urquhart, "Hard Examples for Resolution", 1987), but take
// elimination no time.
//
// A contradiction refutes the formula. Otherwise 64 solutions of the system show
// which variables may be fixed or equivalent, and each guess is then confirmed
// exactly. A part of the formula that consists of equations alone is replaced by
// one of its solutions.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
)

// gauss numbers the variables of the XORs densely, in the store's order.
type gauss struct {
	*system
	store  *store.Store
	prover prover
	xors   []wholeXOR // in the store's variables
	names  []cnf.Var  // the store's variable for each of the system's
	dense  []cnf.Var  // the inverse of names
}

// Gauss derives what the formula's XOR constraints imply.
func Gauss(s *store.Store, o tuning.Tuning, budget int64) (ticks int64) {
	m := &meter{budget: budget}
	if !o.Gauss || s.Refuted || !m.affords(8, s) {
		return 0
	}
	if len(s.Words) > o.LargeWords && !sampleHasXOR(s, m) {
		return m.ticks
	}
	xors := findXORs(s, m, int64(o.ConstraintTicks+len(s.Words)/4))
	if len(xors) == 0 || m.spent() {
		return m.ticks
	}
	g := newGauss(s, xors, m)
	g.prover = newProver(s, o)
	if contradiction := g.eliminate(); contradiction != nil {
		g.conclude(contradiction.equation, []origin{contradiction.origin})
	} else if !m.spent() {
		solutions := g.sample()
		g.solveIsolated(solutions)
		g.deriveShort(solutions)
	}
	return m.ticks
}

func newGauss(s *store.Store, xors []wholeXOR, m *meter) *gauss {
	g := &gauss{store: s, xors: xors, names: []cnf.Var{0}, dense: raw.Zeros[cnf.Var](len(s.Variables))}
	for _, x := range xors {
		for _, v := range x.Vars {
			g.dense[v] = 1
		}
	}
	for v, used := range g.dense {
		if used != 0 {
			g.dense[v] = cnf.Var(len(g.names))
			g.names = append(g.names, cnf.Var(v))
		}
	}
	equations := make([]equation, len(xors))
	for i, x := range xors {
		equations[i] = equationOf(x).renamed(g.dense)
	}
	g.system = newSystem(equations, len(g.names)-1, m)
	return g
}

func equationOf(x wholeXOR) equation { return equation{x.Vars, x.Parity} }

func (e equation) renamed(names []cnf.Var) equation {
	vars := make([]cnf.Var, len(e.vars))
	for i, v := range e.vars {
		vars[i] = names[v]
	}
	return equation{vars, e.parity}
}

// markXORs marks their clauses, which the caller must undo.
func (g *gauss) markXORs() {
	for _, x := range g.xors {
		for _, ref := range x.Clauses {
			g.store.At(ref).Flags |= store.Marked
		}
		g.charge(len(x.Vars) + len(x.Clauses))
	}
}

// solveIsolated removes the groups of XORs that share no variable with another
// clause, and leaves their solution to the extension.
func (g *gauss) solveIsolated(solutions []uint64) {
	s := g.store
	if slices.ContainsFunc(s.Variables, func(v store.Variable) bool { return v.Frozen }) {
		return
	}
	// The system's variable 0 stands for the rest of the formula.
	groups := store.NewPartition(len(g.names))
	for _, x := range g.xors {
		for _, v := range x.Vars[1:] {
			groups.Join(g.dense[x.Vars[0]], g.dense[v])
		}
	}
	g.markXORs()
	for _, c := range s.All() {
		if !c.Is(store.Marked) {
			for _, l := range c.Lits() {
				groups.Join(0, g.dense[l.Var()])
			}
		}
		c.Flags &^= store.Marked
	}
	g.scan(2 * len(s.Words))
	for _, x := range g.xors {
		if groups.Find(g.dense[x.Vars[0]]) != 0 {
			for _, ref := range x.Clauses {
				if lits := s.At(ref).Lits(); s.Restorable {
					for _, l := range lits {
						s.Save(l, lits)
					}
				}
				s.Remove(s.At(ref))
			}
		}
	}
	for v, name := range g.names {
		if groups.Find(cnf.Var(v)) != 0 {
			s.Save(name.Neg()^cnf.Lit(solutions[v]&1), nil)
			s.Variables[name].Removed = true
		}
	}
}

// deriveShort derives the units and equivalences that hold in all of solutions
// and that the system implies.
func (g *gauss) deriveShort(solutions []uint64) {
	pattern := func(v cnf.Var) uint64 { return solutions[v] ^ -(solutions[v] & 1) }
	// Half of a pattern sorts equal ones together, but for rare clashes that cost a guess.
	var keys []uint64
	for v := cnf.Var(1); int(v) < len(g.names); v++ {
		if g.store.Active(g.names[v]) {
			keys = append(keys, pattern(v)&^cnf.MaxVars|uint64(v))
		}
	}
	slices.Sort(keys)
	g.charge(heapTicks * len(keys))
	vars := make([]cnf.Var, len(keys))
	for i, key := range keys {
		vars[i] = cnf.Var(key & cnf.MaxVars)
	}
	for i, v := range vars {
		guess := equation{parity: cnf.Lit(solutions[v] & 1)}
		switch {
		case g.spent():
			return
		case pattern(v) == 0:
			guess.vars = vars[i : i+1]
		case i > 0 && pattern(v) == pattern(vars[i-1]):
			guess.vars = vars[i-1 : i+1]
			guess.parity ^= cnf.Lit(solutions[vars[i-1]] & 1)
		default:
			continue
		}
		// A single given equation stands in the formula already.
		if terms, implied := g.explain(guess); implied && (len(terms) > 1 || int(terms[0]) >= len(g.xors)) {
			g.conclude(guess, terms)
		}
	}
}

// conclude adds the clauses of e, which has at most two variables and is the sum of terms.
func (g *gauss) conclude(e equation, terms []origin) {
	var (
		summands []equation
		proved   chain
	)
	if g.store.Log != nil {
		for _, given := range g.unfold(terms) {
			summands = append(summands, equationOf(g.xors[given]))
		}
	}
	if !g.prover.prove(g.meter, func() { proved = g.prover.sum(summands, g.prover.zero()) }) {
		return
	}
	e = e.renamed(g.names)
	switch len(e.vars) {
	case 0:
		g.store.Refute(0)
		return
	case 1:
		g.store.Fix(e.vars[0].Neg()^e.parity, 0)
	default:
		a, b := e.vars[0].Pos(), e.vars[1].Neg()^e.parity
		g.store.Derive(store.Clause{}, []cnf.Lit{a, b})
		g.store.Derive(store.Clause{}, []cnf.Lit{a.Not(), b.Not()})
	}
	g.prover.forget(proved)
}

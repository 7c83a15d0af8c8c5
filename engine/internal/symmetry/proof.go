package symmetry

import (
	"maps"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// prover writes the cuts into the proof. In SR that is one step each. DRAT has no
// way to permute variables, so there the moved ones are replaced by new ones,
// defined as their images if the cut is false and as themselves otherwise, and
// their clauses are derived anew. This follows Heule, Hunt and Wetzler,
// "Expressing Symmetry Breaking in DRAT Proofs", CADE 2015.
type prover struct {
	store *store.Store
	meter *meter
	sr    bool
	// room is the number of DRAT clauses that may still be added. leftOut says that it has not sufficed.
	room    int
	leftOut bool

	graph *graph
	// added holds the clauses of this round. They stand in the proof, but for those whose first literal's address is in dropped.
	added   [][]cnf.Lit
	dropped map[*cnf.Lit]bool
	images  lookup
	// firstNames has the name that each renamed variable had in the beginning.
	firstNames map[cnf.Var]cnf.Var
	// unused are names that stand in no clause any more. Taking them again keeps
	// the variables few, which some checkers go through at every RAT step.
	unused     []cnf.Var
	freshNames bool
	// unitsAdded says that a checker may have fixed variables in this round, and keeps their clauses.
	unitsAdded bool
	line       []cnf.Lit
}

func (p *prover) beginRound(g *graph) {
	p.graph, p.added, p.dropped, p.unitsAdded = g, nil, map[*cnf.Lit]bool{}, false
}

// spellsOut reports whether the cuts are written as DRAT.
func (p *prover) spellsOut() bool { return p.store.Log != nil && !p.sr }

// affords reports whether the proof has room for each of the cuts so many times.
func (p *prover) affords(cuts []cut, times int) bool {
	if !p.spellsOut() {
		return true
	}
	clauses := 0
	for _, c := range cuts {
		for _, m := range c.symmetry {
			clauses += 4
			if int(m.from) < p.graph.literals() {
				clauses += 2 * p.graph.degree(m.from.Var())
			} else {
				clauses += 10
			}
		}
		// The comparisons of the same key are derived anew as well.
		clauses += 4 * times * len(cuts)
	}
	if need := clauses * times; need > p.room || need > cnf.MaxVars/2-p.store.OuterVars {
		p.leftOut = true
	}
	return !p.leftOut
}

// define logs a clause that is RAT on its first literal.
func (p *prover) define(clause []cnf.Lit) {
	if p.store.Log != nil {
		p.store.LogAdd(clause, 0)
		p.added = append(p.added, clause)
	}
}

// drop withdraws clauses that cut or define has logged.
func (p *prover) drop(clauses [][]cnf.Lit) {
	if p.store.Log == nil {
		return
	}
	for _, clause := range clauses {
		p.store.LogDelete(clause, 0)
		p.dropped[&clause[0]] = true
	}
	if 2*len(p.dropped) > len(p.added) {
		p.forgetDropped()
	}
}

func (p *prover) forgetDropped() {
	p.added = slices.DeleteFunc(p.added, func(clause []cnf.Lit) bool { return p.dropped[&clause[0]] })
	clear(p.dropped)
}

// dropAdded withdraws all clauses of the round.
func (p *prover) dropAdded() {
	if !p.store.Refuted {
		p.drop(p.added)
	}
}

func (p *prover) cut(c cut) {
	switch {
	case p.store.Log == nil:
		return
	case p.sr:
		p.writeSR(c)
	default:
		p.writeDRAT(c)
	}
	p.added, p.unitsAdded = append(p.added, c.clause), p.unitsAdded || len(c.clause) == 1
}

// writeSR writes the clause, the literals that the witness makes true, and its
// pairs of a variable and an image. The first literal opens each of the three.
func (p *prover) writeSR(c cut) {
	pivot := c.clause[0]
	p.line = append(p.line[:0], c.clause...)
	if len(c.symmetry) > 1 {
		p.line = append(p.line, pivot, pivot)
	}
	for _, m := range c.symmetry {
		if m.from.Var() != pivot.Var() {
			p.line = append(p.line, m.from, m.to)
		}
	}
	p.meter.charge(2 * len(p.line))
	p.store.LogAdd(p.line, 0)
}

func (p *prover) writeDRAT(c cut) {
	s := p.store
	p.images = append(p.images, make(lookup, len(s.Variables)-len(p.images))...)
	p.images.load(c.symmetry)
	clauses := p.touched(c.symmetry)
	p.images.unload(c.symmetry)

	violated := p.newName().Pos()
	definitions := [][]cnf.Lit{append([]cnf.Lit{violated}, s.ToOuter(c.clause)...)}
	for _, l := range definitions[0][1:] {
		definitions = append(definitions, []cnf.Lit{violated.Not(), l.Not()})
	}
	names := make([]cnf.Var, len(c.symmetry))
	for i, m := range c.symmetry {
		names[i] = p.newName()
		renamed, both := names[i].Pos(), s.ToOuter([]cnf.Lit{m.from, m.to})
		definitions = append(definitions,
			[]cnf.Lit{renamed, both[0].Not(), violated}, []cnf.Lit{renamed.Not(), both[0], violated},
			[]cnf.Lit{renamed, both[1].Not(), violated.Not()}, []cnf.Lit{renamed.Not(), both[1], violated.Not()})
	}
	for _, clause := range definitions {
		s.Log.Add(clause, 0)
	}
	p.exchange(c.symmetry, names)
	for _, clause := range append(clauses, c.clause) {
		p.line = append(append(p.line[:0], s.ToOuter(clause)...), violated.Not())
		s.Log.Add(p.line, 0)
		s.Log.Add(p.line[:len(clause)], 0)
		s.Log.Delete(p.line, 0)
	}
	p.exchange(c.symmetry, names)
	for _, clause := range clauses {
		s.LogDelete(clause, 0)
	}
	for _, clause := range definitions {
		s.Log.Delete(clause, 0)
	}
	p.exchange(c.symmetry, names)
	p.retire(c, names, violated.Var())
	p.room -= len(definitions) + 2*len(clauses)
}

// touched lists the clauses in the proof that the loaded symmetry changes.
func (p *prover) touched(symmetry permutation) (clauses [][]cnf.Lit) {
	inGraph := slices.DeleteFunc(slices.Clone(symmetry), func(m move) bool { return int(m.from) >= p.graph.literals() })
	clauses = slices.Collect(p.graph.touched(inGraph, p.images))
	if len(p.dropped) > 0 {
		p.forgetDropped()
	}
	p.meter.charge(len(p.added))
	for _, clause := range p.added {
		if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return p.images.of(l) != l }) {
			clauses = append(clauses, clause)
		}
	}
	return clauses
}

// exchange swaps the names that the moved variables have in the proof with names.
func (p *prover) exchange(symmetry permutation, names []cnf.Var) {
	for i, m := range symmetry {
		outer := &p.store.Variables[m.from.Var()].Outer
		*outer, names[i] = names[i], *outer
	}
}

func (p *prover) newName() cnf.Var {
	if last := len(p.unused) - 1; last >= 0 {
		name := p.unused[last]
		p.unused = p.unused[:last]
		return name
	}
	p.store.OuterVars++
	return cnf.Var(p.store.OuterVars)
}

// retire takes back the names that a cut has replaced, and that of its condition.
func (p *prover) retire(c cut, names []cnf.Var, condition cnf.Var) {
	if p.firstNames == nil {
		p.firstNames = map[cnf.Var]cnf.Var{}
	}
	reusable := !p.freshNames && !p.unitsAdded && len(c.clause) > 1
	for i, m := range c.symmetry {
		if _, renamed := p.firstNames[m.from.Var()]; !renamed {
			p.firstNames[m.from.Var()] = names[i]
		} else if reusable {
			p.unused = append(p.unused, names[i])
		}
	}
	if reusable {
		p.unused = append(p.unused, condition)
	}
}

// restoreNames has a model give each renamed variable's value to its first name.
func (p *prover) restoreNames() {
	s := p.store
	for _, v := range slices.Sorted(maps.Keys(p.firstNames)) {
		s.SaveEqual(p.firstNames[v], v)
	}
}

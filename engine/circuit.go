package engine

// Elimination would destroy the gates of a circuit. So a formula that is narrow enough to enumerate, or
// looks like a miter, keeps them, and its base is numbered in their order. Each job reads the circuit from that.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/sweep"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/tuning"
)

// CircuitUse says what a run could do with a circuit. The zero value is nothing.
type CircuitUse struct {
	// Slowdown is 1, or CheckedSlowdown if a checker repeats each enumeration, or 0 if there may be none.
	Slowdown int64
	// MostTicks bounds the cost of an enumeration.
	MostTicks float64
	// Sweeps allows Sweep jobs, and IsMiter says that they are known to pay.
	Sweeps, IsMiter bool
	// Counts asks that the inputs be frozen variables, so that each of their patterns is at most one model.
	Counts  bool
	Assumed []cnf.Lit
	// Budget is the ticks for finding gates that are not plain to see.
	Budget int64
	// Only leaves out all other techniques. The base is then of use only if its Circuit matters.
	Only bool
}

// CheckedSlowdown is how many times longer an enumeration takes with its check.
const CheckedSlowdown = 40

// MaxEnumerated is the most inputs whose patterns can be enumerated.
const MaxEnumerated = circuit.MaxLeaves

// Circuit describes the one in a base.
type Circuit struct {
	Inputs []cnf.Var
	Gates  int
	// Cost estimates the ticks of enumerating it, or is 0 if that is out of reach.
	Cost float64
	// IsMiter says that sweeping is likely to pay.
	IsMiter bool
}

// Matters reports whether there is anything to do with it.
func (c *Circuit) Matters() bool { return c.Cost > 0 || c.IsMiter }

// FindCircuit sets the Circuit of a base that has been stored without it. frozen and use are in the base's variables.
func (b *Base) FindCircuit(frozen []cnf.Var, use CircuitUse, t *tuning.Tuning) {
	if use.isAny(t) && isRegular(&b.Formula) {
		b.Circuit, _ = use.assess(&b.Formula, frozen, t)
	}
}

func (u CircuitUse) isAny(t *tuning.Tuning) bool {
	return t.Enumerate && u.Slowdown > 0 || t.SweepCircuits && u.Sweeps
}

// assess takes a formula that is numbered in the order of its gates.
func (u CircuitUse) assess(f *cnf.Formula, frozen []cnf.Var, t *tuning.Tuning) (found Circuit, ticks int64) {
	c := circuit.New(f, frozen)
	cone, inputs := c.ConeOf(c.Constraints.Lits, u.Assumed), c.Inputs()
	found, ticks = Circuit{Inputs: inputs, Gates: len(cone.Gates)}, c.Ticks
	// With fewer gates for each input, it is a formula like any other, and lookahead does better on all but the smallest.
	const gatesPerInput, mostTicksOtherwise = 3, 1e7
	isCircuit := len(cone.Gates) >= gatesPerInput*len(cone.Leaves)
	if t.Enumerate && u.Slowdown > 0 && (!u.Counts || len(without(inputs, frozen)) == 0) && (isCircuit || len(cone.Leaves) <= mostInputs+len(u.Assumed)) {
		if e := c.Enumerate(cone, circuit.Goal{Cube: u.Assumed, Clauses: c.Constraints}); e != nil {
			ticks += e.TakeTicks()
			if cost := float64(e.Cost() * float64(u.Slowdown)); cost <= u.MostTicks && (isCircuit || cost <= mostTicksOtherwise) {
				found.Cost = cost + 1
			}
		}
	}
	found.IsMiter = t.SweepCircuits && u.Sweeps && (found.Cost == 0 || found.Cost > 64*float64(t.PairTicks))
	if found.IsMiter && !u.IsMiter {
		isMiter, spent := sweep.IsMiter(c, u.Assumed)
		found.IsMiter, ticks = isMiter, ticks+spent
	}
	return found, ticks
}

// mostInputs is where the search for fewer inputs stops paying.
const mostInputs = 48

func without(variables, others []cnf.Var) []cnf.Var {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(variables), func(v cnf.Var) bool {
		_, found := slices.BinarySearch(others, v)
		return found
	})
}

// formulaOf copies the clauses of a store, with the units that are wanted.
func formulaOf(s *store.Store, wanted func(cnf.Lit) bool) *cnf.Formula {
	f := &cnf.Formula{Vars: s.Vars(), Lits: make([]cnf.Lit, 0, len(s.Words))}
	for _, c := range s.All() {
		f.Lits = append(append(f.Lits, c.Lits()...), 0)
	}
	for _, l := range s.Units {
		if wanted(l) {
			f.Lits = append(f.Lits, l, 0)
		}
	}
	return f
}

// peel must come before units are propagated, which would blur the gates at the outputs.
func (r *shrinking) peel() {
	if r.Circuits.isAny(&r.Tuning) && !r.store.Refuted && len(r.store.Words) <= 8*r.Tuning.LargeWords {
		order, gates, ticks := circuit.Peel(formulaOf(r.store, func(cnf.Lit) bool { return true }), r.Circuits.Budget)
		r.order, r.peeled, r.ticks = order, gates, r.ticks+ticks
	}
}

// findCircuit reports whether the store has one that matters, in the order r.order.
func (r *shrinking) findCircuit() bool {
	s := r.store
	if r.order == nil || s.Refuted || r.simplifier.Interrupted() {
		return false
	}
	f, use := formulaOf(s, func(l cnf.Lit) bool { return s.Variables[l.Var()].Frozen }), r.Circuits
	var frozen []cnf.Var
	inner := map[cnf.Var]cnf.Var{}
	for v := cnf.Var(1); int(v) <= s.Vars(); v++ {
		if s.Variables[v].Frozen {
			frozen, inner[s.Variables[v].Outer] = append(frozen, v), v
		}
		if int(v) > len(r.order) {
			r.order = append(r.order, v)
		}
	}
	use.Assumed = renamed(use.Assumed, func(v cnf.Var) cnf.Var { return inner[v] })
	var guess []cnf.Var
	if r.circuit.Matters() {
		r.circuit = r.assessInOrder(f, r.order, frozen, use)
		return r.circuit.Matters()
	} else if 2*r.peeled > s.Vars() || use.Budget > 0 {
		// What has not been peeled is in the order of its numbers, which is often that of the gates.
		r.circuit = r.assessInOrder(f, r.order, frozen, use)
		guess = r.circuit.Inputs
	}
	budget := float64(use.Budget)
	if r.circuit.Cost > 0 {
		budget = min(budget, r.circuit.Cost/64)
	}
	// One try takes about a tick for each literal.
	const fewestTries = 8
	if r.Tuning.Enumerate && use.Slowdown > 0 && !r.circuit.IsMiter && budget > fewestTries*float64(len(f.Lits)) {
		order, ticks := circuit.Narrow(literals.AsUnits(f, use.Assumed), circuit.Narrowing{
			Frozen: frozen, OnlyFrozen: use.Counts, Guess: guess, Most: mostInputs, Budget: int64(budget),
		})
		r.ticks += ticks
		if order != nil {
			if other := r.assessInOrder(f, order, frozen, use); other.Matters() && (r.circuit.Cost == 0 || other.Cost > 0 && other.Cost < r.circuit.Cost) {
				r.circuit, r.order = other, order
			}
		}
	}
	return r.circuit.Matters()
}

// assessInOrder gives the inputs by their numbers in f.
func (r *shrinking) assessInOrder(f *cnf.Formula, order, frozen []cnf.Var, use CircuitUse) Circuit {
	numbers := make([]cnf.Var, f.Vars+1)
	for i, v := range order {
		numbers[v] = cnf.Var(i + 1)
	}
	number := func(v cnf.Var) cnf.Var { return numbers[v] }
	frozen, use.Assumed = slices.Clone(frozen), renamed(use.Assumed, number)
	for i, v := range frozen {
		frozen[i] = numbers[v]
	}
	found, ticks := use.assess(&cnf.Formula{Vars: f.Vars, Lits: renamed(f.Lits, number)}, frozen, &r.Tuning)
	for i, v := range found.Inputs {
		found.Inputs[i] = order[v-1]
	}
	r.ticks += ticks
	return found
}

func renamed(lits []cnf.Lit, name func(cnf.Var) cnf.Var) []cnf.Lit {
	named := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		named[i] = l.On(name(l.Var()))
	}
	return named
}

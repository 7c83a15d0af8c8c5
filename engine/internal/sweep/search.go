package sweep

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// search is CDCL on some of the gates.
type search struct {
	*cdcl.Incremental
	// loaded has the gates whose present clauses it has.
	loaded map[cnf.Var]bool
	// counted is the work that the sweeper's Stats have, and merges those that it has got.
	counted shared.Stats
	merges  int32
}

// renew returns a search without clauses, in the place of an old one or of none.
func (s *Sweeper) renew(old *search, t tuning.Tuning) *search {
	s.retire(old)
	t.Lucky, t.WalkEffort, t.WalkSolveEffort, t.Gauss, t.Counts = false, 0, 0, false, false
	fresh := &search{Incremental: cdcl.NewIncremental(t, s.Seed, nil), loaded: map[cnf.Var]bool{}}
	fresh.Log = s.Log
	fresh.DeclareAbsent(s.Formula.Vars)
	if s.Exporting {
		fresh.ExportUpTo(0)
	}
	s.Stats.Ticks += int64(s.Formula.Vars / 16)
	return fresh
}

func (s *Sweeper) retire(old *search) {
	if old != nil {
		s.exchange.exports = append(s.exchange.exports, old.Exports()...)
		old.Retire()
	}
}

func (r *search) add(clauses []cnf.Lit) {
	for clause := range (&cnf.Formula{Lits: clauses}).Clauses() {
		r.AddKnown(clause)
	}
}

func (s *Sweeper) load(r *search, gate cnf.Var) {
	if !r.loaded[gate] {
		r.loaded[gate] = true
		r.add(s.Gates[gate].Clauses)
	}
}

// outdate has a gate loaded again, with its new clauses, when it is next needed.
func (r *search) outdate(gate cnf.Var) {
	if r != nil && r.loaded[gate] {
		r.loaded[gate] = false
	}
}

func (s *Sweeper) solve(r *search, assumed []cnf.Lit, budget int64) (status cdcl.Status, ticks int64) {
	r.Begin(assumed)
	status = r.Solve(budget)
	if status == cdcl.Refuted {
		s.status = status
	}
	work := shared.Since(r.counted, r.Stats.Stats)
	s.Stats.Add(work)
	r.counted = r.Stats.Stats
	return status, work.Ticks
}

// loadRegion adds the window of the pair in hand. Neighbouring pairs need the same lemmas, so the search lasts until most of it lies elsewhere.
func (s *Sweeper) loadRegion() {
	const excess, nearest = 8, 100
	w := s.pair.window
	if s.region == nil || len(s.region.loaded) > excess*len(w.Gates)+s.Tuning.SweepClauses {
		t := s.Tuning
		t.Inprocess, t.Modes = false, tuning.FocusedOnly
		t = cdcl.Varied(t, s.rank)
		s.region = s.renew(s.region, t)
	}
	r := s.region
	for _, gate := range slices.Backward(w.Gates) {
		s.load(r, gate)
	}
	var first []cnf.Lit
	for _, gate := range w.Gates[:min(len(w.Gates), nearest)] {
		first = append(first, gate.Pos())
	}
	if !r.Refuted {
		r.AdoptActivity(first)
	}
}

// searchModel looks for a model of the merged circuit. It begins anew when that has shrunk by a tenth.
func (s *Sweeper) searchModel(budget int64) {
	if s.whole == nil || s.whole.merges < s.merges {
		s.loadWhole()
	}
	status, ticks := s.solve(s.whole, s.Assumed, min(budget, s.pass.modelTicks))
	s.pass.modelTicks -= ticks + 1
	switch status {
	case cdcl.Failed:
		s.status, s.Failed = status, slices.Clone(s.whole.FailedAssumptions())
	case cdcl.Satisfied:
		s.setNear(valuesOf(s.inputs, s.whole.Holds))
		s.refine(true)
		s.repair()
	}
}

func (s *Sweeper) loadWhole() {
	cone := s.ConeOf(s.Constraints.Lits, s.Assumed)
	s.Stats.Ticks += int64(len(s.Gates))
	isNew := s.whole == nil || 10*len(cone.Gates) < 9*len(s.whole.loaded)
	if isNew {
		s.whole = s.renew(s.whole, cdcl.Varied(s.Tuning, s.rank))
	}
	for _, gate := range cone.Gates {
		s.load(s.whole, gate)
	}
	if isNew {
		s.whole.add(s.Constraints.Lits)
	}
	s.whole.merges = s.merges
}

// takeModel looks whether one of the patterns that were just simulated is a model.
func (s *Sweeper) takeModel() {
	assumed := literals.AsUnits(&cnf.Formula{}, s.Assumed)
	if fitting := s.satisfying(assumed.Lits) & s.satisfying(s.Constraints.Lits); fitting != 0 {
		if fitting &= s.satisfying(s.Formula.Lits); fitting != 0 {
			s.status, s.Model = cdcl.Satisfied, circuit.ModelAt(s.words, bits.TrailingZeros64(fitting))
		}
	}
}

// repair follows a model of the merged circuit that is none of the formula. An import may rest on the
// constraints, and merging by it drops a definition that still matters. Such clauses become constraints.
func (s *Sweeper) repair() {
	if s.status != cdcl.Unknown {
		return
	}
	s.Stats.Repairs++
	model := circuit.ModelAt(s.words, 0)
	for clause := range s.Formula.Clauses() {
		if !slices.ContainsFunc(clause, model.Holds) {
			s.Constraints.Add(clause...)
		}
	}
	s.retire(s.whole)
	s.whole = nil
}

// Retire deletes the lemmas from the proof. The sweeper is of no use afterwards.
func (s *Sweeper) Retire() {
	for _, r := range []*search{s.region, s.whole} {
		if r != nil {
			r.Retire()
		}
	}
}

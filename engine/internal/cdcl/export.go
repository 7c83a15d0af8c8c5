package cdcl

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

type exchange struct {
	exporting     bool
	maxDepth      store.Depth
	shortSize     int
	exports       []shared.Clause
	exportedUnits int
	// urgent says that a unit or a binary clause is among the exports.
	urgent    bool
	allowance allowance
}

// maxSharedSize bounds the exports, since longer clauses cost much and rarely propagate.
const maxSharedSize = 64

// ExportUpTo makes the solver collect good clauses whose tags are at most depth.
func (s *Solver) ExportUpTo(depth store.Depth) {
	s.exchange.exporting, s.exchange.maxDepth = true, depth
	s.Merged, s.Strengthened = s.noteMerger, s.exportStrengthened
}

// WithholdPropagatedUnits keeps it from exporting the units that follow by propagation alone, which all searches find.
func (s *Solver) WithholdPropagatedUnits() {
	s.settle()
	s.exchange.exportedUnits = len(s.Units)
}

// ExportShort has it collect all clauses up to a size too.
func (s *Solver) ExportShort(size int) { s.exchange.shortSize = size }

// Exports hands over the clauses collected since the last call. All of them are in the proof log.
func (s *Solver) Exports() []shared.Clause {
	s.exportUnits()
	exports := s.exchange.exports
	s.exchange.exports, s.exchange.urgent = nil, false
	return exports
}

// HasUrgentExports reports whether a unit or a binary clause waits.
func (s *Solver) HasUrgentExports() bool {
	s.exportUnits()
	return s.exchange.urgent
}

// exportIfGood exports a learned clause that passes the filter. PCASSO's dynamic
// filter compares its glue with this solver's average.
func (s *Solver) exportIfGood(c *store.Clause) { s.exportWithGlue(c, c.Glue) }

func (s *Solver) exportWithGlue(c *store.Clause, glue uint8) {
	if !s.exchange.exporting {
		return
	}
	limit := float64(s.options.ShareGlue)
	if s.options.ShareFilter == "dynamic" {
		limit = max(2, s.options.ShareFactor*s.restarts.current().glue.value)
	}
	if int(c.Size) <= max(2, s.exchange.shortSize) || c.Size <= maxSharedSize && s.exchange.allowance.admits(c.Size, glue, limit, s.Stats.Ticks) {
		s.export(c.Lits(), c.Depth, glue)
	}
}

// exportStrengthened exports what the others would have to find again.
func (s *Solver) exportStrengthened(c *store.Clause) {
	if c.Size == 2 {
		s.export(c.Lits(), c.Depth, 1)
	}
}

func (s *Solver) exportUnits() {
	for i := s.exchange.exportedUnits; i < len(s.Units) && s.exchange.exporting; i++ {
		s.export(s.Units[i:i+1], s.Variables[s.Units[i].Var()].Depth, 0)
	}
	s.exchange.exportedUnits = len(s.Units)
}

func (s *Solver) export(lits []cnf.Lit, depth store.Depth, glue uint8) {
	if depth > s.exchange.maxDepth {
		return
	}
	s.Stats.Exported++
	s.exchange.urgent = s.exchange.urgent || len(lits) <= 2
	outer := s.ToOuter(lits)
	// The solver may drop its clause at any time, so the receiver gets a copy of its own in the proof.
	s.Log.Export(outer, trace.Scope(depth))
	s.exchange.exports = append(s.exchange.exports, shared.Clause{Lits: slices.Clone(outer), Depth: uint8(depth), Glue: glue, Style: s.style})
}

// Retire deletes the solver's own clauses from the proof. The solver is of no use afterwards.
func (s *Solver) Retire() {
	if s.Log == nil {
		return
	}
	s.endParities()
	s.unwatchAll()
	for _, c := range s.All() {
		if !c.Is(store.Borrowed) {
			s.LogDelete(c.Lits(), c.Depth)
		}
	}
	for v := range s.imports.aliases {
		s.dropAlias(cnf.Var(v))
	}
}

package cdcl

import (
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

// justUsed is a clause's Used after it took part in a conflict. Each reduction counts it down.
const justUsed = store.UsedMask

// tiers sorts learned clauses by glue (Audemard and Simon, 2009). The limits
// follow use: the first tier has half of all uses, and the first two nine tenths.
type tiers struct {
	uses          [2][256]int64 // by mode and glue
	first, second uint8
}

func (t *tiers) init() { t.first, t.second = 2, 6 }

func (t *tiers) observe(glue uint8, stable bool) {
	if stable {
		t.uses[1][glue]++
	} else {
		t.uses[0][glue]++
	}
}

func (t *tiers) update(mode int) {
	var total, sum int64
	for _, uses := range t.uses[mode] {
		total += uses
	}
	for glue, uses := range t.uses[mode] {
		if 2*sum < total {
			t.first = uint8(glue)
		}
		if 10*sum < 9*total {
			t.second = uint8(glue)
		}
		sum += uses
	}
}

// reduce drops most of the learned clauses that their tier no longer protects,
// those of high glue and great size first.
func (s *Solver) reduce() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.Reduce))
	s.Stats.Reductions++
	s.tiers.update(s.restarts.mode)
	candidates := s.analysis.keys[:0]
	for ref, c := range s.From(s.firstLearned) {
		if !c.Is(store.Redundant) {
			continue
		}
		used := c.Used & store.UsedMask
		c.Used -= min(used, 1)
		if c.Glue <= s.tiers.first && used > 0 || c.Glue <= s.tiers.second && used >= justUsed-1 {
			continue
		}
		badness := uint32(c.Glue)<<16 | min(c.Size, 1<<16-1)
		candidates = append(candidates, uint64(^badness)<<32|uint64(ref))
	}
	s.analysis.keys, s.analysis.spareKeys = sortByHighHalf(candidates, s.analysis.spareKeys)
	share := 0.9 - 0.4/decimalLog(s.Stats.Reductions)
	for _, key := range s.analysis.keys[:int(share*float64(len(candidates)))] {
		s.discard(s.At(store.Ref(key)))
	}
	s.collect()
}

// Shed has the search drop all long learned clauses but the very best, before its next decision.
func (s *Solver) Shed() { s.due.shedding, s.due.next = true, 0 }

func (s *Solver) shed() {
	for _, c := range s.From(s.firstLearned) {
		if c.Is(store.Redundant) && (c.Glue > 2 || c.Used&store.UsedMask < justUsed-1) {
			s.discard(c)
		}
	}
	s.collect()
}

// discard removes a learned clause, whose watchers stay until collect.
func (s *Solver) discard(c *store.Clause) {
	s.watches.markStale(c)
	s.Remove(c)
}

// collect compacts the learned clauses and watches them anew. Where units are
// worth it or the pool is mostly holes, it does so for all clauses.
func (s *Solver) collect() {
	w, live, constraints := &s.watches, s.watches.laidOut, 0
	for _, c := range s.From(s.firstLearned) {
		w.markStale(c)
		live += 2
		if !c.Is(store.Redundant) {
			constraints += 2
		}
	}
	s.Stats.Ticks += w.dropStale(s.firstLearned)
	if s.cleaningPays() || len(w.pool) > 5*live {
		s.unwatchAll()
		s.cleanArena()
		s.watchArena()
		return
	}
	first := s.firstLearned
	s.Collect(first)
	if 4*constraints > live-w.laidOut {
		s.putConstraintsFirst()
		w.laidOut += constraints
	}
	for ref, c := range s.From(first) {
		s.watch(ref, c)
		s.Stats.Ticks += 2
	}
}

// putConstraintsFirst moves the clauses that were added between two searches out of the way of reductions.
func (s *Solver) putConstraintsFirst() {
	var learned store.Arena
	for _, c := range s.From(s.firstLearned) {
		if c.Is(store.Redundant) {
			learned.Append(*c, c.Lits())
			c.Flags |= store.Garbage
		}
	}
	s.Collect(s.firstLearned)
	s.firstLearned = s.End()
	for _, c := range learned.All() {
		s.Append(*c, c.Lits())
	}
}

// cleaningPays keeps a few units from having a large formula rebuilt at every reduction.
func (s *Solver) cleaningPays() bool {
	const searchPerCost, varsPerUnit = 32, 16
	units, w := len(s.Units)-s.cleanedUnits, &s.watches
	return units > 0 && (s.searchTicks()-w.builtAt >= searchPerCost*w.cost || varsPerUnit*units >= s.Vars())
}

func (s *Solver) cleanArena() {
	for _, c := range s.All() {
		s.Clean(c)
	}
	s.cleanedUnits = len(s.Units)
}

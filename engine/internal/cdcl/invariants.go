package cdcl

// The build tag "checked" turns these on. They state what the search relies on
// without looking, so that a mistake shows where it is made, and not as a wrong
// answer on one formula in a thousand.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// checkInvariants runs where propagation has ended without a conflict. It reads
// everything, so it waits until the search has done as much work.
func (s *Solver) checkInvariants() {
	if !raw.Checked || s.Stats.Ticks < s.due.checkedAt+int64(len(s.Words)+len(s.watches.pool)) {
		return
	}
	s.due.checkedAt = s.Stats.Ticks
	s.checkWatches()
	s.checkTrail()
	s.checkVariables()
}

func (s *Solver) checkWatches() {
	// balance adds up a hash of each watcher that there is, less each that there should be.
	var balance uint64
	hash := func(l cnf.Lit, what uint64) uint64 { return (uint64(l)*0x9e3779b97f4a7c15 ^ what) * (what<<1 | 1) }
	for l := cnf.Lit(2); int(l) < len(s.watches.lists); l++ {
		raw.Assert(s.watches.lists[l].size <= s.watches.lists[l].room, "a list stays within its room")
		for _, w := range s.watches.of(l) {
			if !w.binary() {
				raw.Assert(slices.Contains(s.At(store.Ref(w.ref)).Lits(), w.blocker), "a blocker is a literal of its clause")
				balance += hash(l, uint64(w.ref))
				continue
			}
			s.checkClause(&(&binaryClause{binaryHeader(uint16(w.ref)), [2]cnf.Lit{l, w.blocker}}).Clause)
			balance += hash(l, uint64(w.ref)<<32|uint64(w.blocker)) - hash(w.blocker, uint64(w.ref)<<32|uint64(l))
		}
	}
	for ref, c := range s.All() {
		raw.Assert(c.Size > 2, "a binary clause lives in its watchers alone")
		raw.Assert(c.Scratch >= 2 && c.Scratch < c.Size, "the search for a watch resumes within the clause")
		raw.Assert(ref >= s.firstLearned || !c.Is(store.Redundant), "learned clauses come last")
		s.checkClause(c)
		balance -= hash(c.Lits()[0], uint64(ref)) + hash(c.Lits()[1], uint64(ref))
	}
	raw.Assert(balance == 0, "each clause is watched by its first two literals, and nothing else is watched")
}

func (s *Solver) checkClause(c *store.Clause) {
	raw.Assert(c.Depth <= s.Depth, "no tag lies below the node")
	sum, lastFalse := 0, uint32(0)
	for _, l := range c.Lits() {
		raw.Assert(!s.Variables[l.Var()].Removed, "a removed variable stands in no clause")
		sum += [...]int{0, 1, 2}[s.Values[l]+1]
		if s.Values[l] < 0 {
			lastFalse = max(lastFalse, s.about(l).level)
		}
	}
	mayBeTrueImport := c.Is(store.Redundant) && s.imports.unitFrom > 0 && lastFalse >= s.imports.unitFrom
	raw.Assert(sum >= 2 || sum == 1 && mayBeTrueImport, "propagation leaves no clause false or unit")
}

func (s *Solver) checkTrail() {
	raw.Assert(s.propagated == s.trailSize && len(s.frames) == int(s.level)+1, "the trail is propagated, and has a frame for each level")
	var spare binaryClause
	for position, l := range s.trail[:s.trailSize] {
		about := s.about(l)
		raw.Assert(s.Values[l] == 1 && int(about.position) == position, "a literal on the trail is true, and knows its place")
		raw.Assert(about.level <= s.level && about.position >= s.frames[about.level].start, "a literal comes after the decision of its level")
		if about.reason == 0 {
			raw.Assert(about.level == 0 || s.frames[about.level].decision == l, "only a decision has no reason")
			continue
		}
		reason, highest := s.reasonOf(l, &spare), uint32(0)
		raw.Assert((reason.Size == 2 || !reason.Is(store.Garbage)) && slices.Contains(reason.Lits(), l), "a reason is a live clause of its literal")
		for _, other := range reason.Lits() {
			if cause := s.about(other); other != l {
				raw.Assert(s.Values[other] == -1 && (cause.level == 0 || cause.position < about.position), "the rest of a reason is false before its literal is true")
				highest = max(highest, cause.level)
			}
		}
		raw.Assert(about.level == highest || about.reason == byRow && about.level > highest, "a literal has the highest level of its reason")
	}
}

func (s *Solver) checkVariables() {
	assigned := 0
	for v := cnf.Var(1); int(v) <= s.Vars(); v++ {
		raw.Assert(s.Values[v.Pos()] == -s.Values[v.Neg()] && s.assigned[v].marks == 0, "values are opposite, and marks are cleared")
		switch {
		case s.Values[v.Pos()] != 0:
			assigned++
			raw.Assert(s.assigned[v].level > 0 || s.Variables[v].Depth <= s.Depth, "no unit's tag lies below the node")
		case s.stable:
			raw.Assert(s.heap.contains(v), "every open variable is on the heap")
		default:
			raw.Assert(s.queue.links[v].stamp <= s.queue.nextStamp, "no open variable is ahead of the queue's next")
		}
	}
	raw.Assert(assigned == len(s.Units)+int(s.trailSize), "each value belongs to a unit or to the trail")
	raw.Assert(!s.chb.active || len(s.chb.parked) == len(s.heap.variables), "in a turn of CHB, each variable has a parked score")
}

// checkLearned derives the learned clause from the conflict a second time, in
// the plainest way. All that this takes must have the clause's tag or one above.
func (s *Solver) checkLearned(conflict *store.Clause) {
	if !raw.Checked || s.Depth == 0 && s.Stats.Conflicts%16 != 0 {
		return
	}
	a, known := &s.analysis, map[cnf.Var]bool{}
	for i, l := range a.learned {
		raw.Assert(s.Values[l] == -1 && !known[l.Var()], "a learned clause is false, and repeats no variable")
		raw.Assert((s.about(l).level == s.level) == (i == 0), "its first literal alone is of the conflict's level")
		known[l.Var()] = true
	}
	var derive func(c *store.Clause)
	derive = func(c *store.Clause) {
		raw.Assert(c.Depth <= a.depth, "a learned clause has the tag of each clause that it rests on")
		for _, l := range c.Lits() {
			switch about := s.about(l); {
			case known[l.Var()]:
			case about.level == 0:
				raw.Assert(s.Variables[l.Var()].Depth <= a.depth, "a learned clause has the tag of each unit that it rests on")
			default:
				raw.Assert(about.reason != 0, "a learned clause has each decision that it rests on")
				known[l.Var()] = true
				derive(s.reasonOf(l.Not(), &binaryClause{}))
			}
		}
	}
	derive(conflict)
}

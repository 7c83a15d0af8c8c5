package cdcl

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/shared"
)

// Vivification (Piette, Hamadi and Saïs, 2008; for learned clauses Luo et al.,
// 2017) makes a clause's literals false one by one and propagates. A conflict
// or an implied literal shows a shorter clause, or that the clause is not
// needed. Clauses are tried in an order that lets them share decisions.

// candidate is a clause with its literals in the order of trying them.
type candidate struct {
	ref  store.Ref
	lits []cnf.Lit
}

// vivifyShares divides the effort among the three tiers and the irredundant clauses, in tenths.
var vivifyShares = [...]int64{3, 3, 1, 3}

const irredundantTier = 3

func (s *Solver) vivify() {
	defer s.Stopwatch.Switch(s.Stopwatch.Switch(shared.Vivify))
	budget := s.effortSince(&s.due.vivifiedAt, s.options.VivifyEffort)
	s.phases.held = true
	s.tiers.update(0)
	end := s.Stats.Ticks
	for tier, share := range vivifyShares {
		end += budget * share / 10
		if s.Stats.Ticks >= end || s.interrupted() {
			continue
		}
		for _, c := range s.candidates(tier, end-s.Stats.Ticks) {
			if s.Refuted || s.Stats.Ticks >= end || s.interrupted() {
				break
			}
			s.vivifyClause(c)
		}
		if !s.settle() {
			break
		}
	}
	s.phases.held = false
}

func (s *Solver) tierOf(c *store.Clause) int {
	switch {
	case !c.Is(store.Redundant):
		return irredundantTier
	case c.Glue <= s.tiers.first:
		return 0
	case c.Glue <= s.tiers.second:
		return 1
	}
	return 2
}

// candidates lists a tier's clauses, those that this round has not tried first.
func (s *Solver) candidates(tier int, budget int64) []candidate {
	start := s.firstLearned
	if tier == irredundantTier {
		start = 1
	}
	// On a huge formula, finding the candidates alone would overrun the budget.
	const wordsPerTick = 32
	if int64(s.firstLearned-start) > wordsPerTick*budget {
		return nil
	}
	// Sorting more clauses than the budget can reach would cost more than trying them.
	reach := int(budget/100) + 1
	var untried, tried []store.Ref
	for ref, c := range s.From(start) {
		switch {
		case s.tierOf(c) != tier, tier == irredundantTier && !s.team.vivifies(c, s.Variables):
		case !c.Is(store.Vivified):
			if len(untried) == 2*reach {
				untried = append(untried[:0], untried[reach:]...)
			}
			untried = append(untried, ref)
		case len(tried) < reach:
			tried = append(tried, ref)
		}
	}
	if len(untried) == 0 {
		for _, c := range s.From(start) {
			if s.tierOf(c) == tier {
				c.Flags &^= store.Vivified
			}
		}
	}
	slices.Reverse(untried)
	untried = untried[:min(len(untried), reach)]
	tried = tried[:min(len(tried), reach-len(untried), 1+len(untried))]
	return append(s.inSharingOrder(untried), s.inSharingOrder(tried)...)
}

// inSharingOrder puts frequent literals first in each clause, and clauses with the same beginning side by side.
func (s *Solver) inSharingOrder(refs []store.Ref) []candidate {
	s.frequency = raw.Reserve(s.frequency[:0], len(s.Values))[:len(s.Values)]
	counts, total := s.frequency, 0
	for _, ref := range refs {
		for _, l := range s.At(ref).Lits() {
			counts[l]++
			total++
		}
	}
	rank := func(l cnf.Lit) uint64 { return uint64(^counts[l])<<32 | uint64(l) }
	all, candidates := make([]cnf.Lit, 0, total), make([]candidate, len(refs))
	for i, ref := range refs {
		keys := s.analysis.keys[:0]
		for _, l := range s.At(ref).Lits() {
			keys = append(keys, rank(l))
		}
		slices.Sort(keys)
		for _, key := range keys {
			all = append(all, cnf.Lit(key))
		}
		s.analysis.keys, candidates[i] = keys, candidate{ref, all[len(all)-len(keys):]}
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		for i := range min(len(a.lits), len(b.lits)) {
			if a.lits[i] != b.lits[i] {
				return cmp.Compare(rank(a.lits[i]), rank(b.lits[i]))
			}
		}
		return cmp.Or(cmp.Compare(len(a.lits), len(b.lits)), cmp.Compare(a.ref, b.ref))
	})
	for _, l := range all {
		counts[l] = 0
	}
	return candidates
}

func (s *Solver) vivifyClause(tried candidate) {
	c := s.At(tried.ref)
	c.Flags |= store.Vivified
	s.Stats.Ticks++
	for _, l := range tried.lits {
		if about := s.about(l); s.value(l) > 0 && about.level == 0 {
			return
		} else if s.value(l) > 0 && about.reason == uint32(tried.ref) {
			s.backtrack(about.level - 1)
		}
	}
	s.ignored = tried.ref
	conflict, implied := s.falsify(tried.lits)
	var spare binaryClause
	var proof derivation
	switch {
	case conflict != nil:
		proof = s.traceToDecisions(0, conflict)
		s.hintIfShorter(c, conflict)
		s.backtrack(s.level - 1)
	case implied != 0:
		proof = s.traceToDecisions(implied, s.reasonOf(implied, &spare))
		s.hintIfShorter(c, s.reasonOf(implied, &spare))
	default:
		proof = s.traceToDecisions(0, c)
		if len(s.analysis.learned) == len(tried.lits) {
			proof = s.instantiate(c, proof)
		} else {
			s.hintIfShorter(c, c)
		}
	}
	s.ignored = 0
	followsFromOthers := conflict != nil || implied != 0
	isShorter := len(s.analysis.learned) < len(tried.lits)
	switch {
	case followsFromOthers && c.Is(store.Redundant) && (proof.clauses == 1 || implied != 0 && !isShorter),
		followsFromOthers && !c.Is(store.Redundant) && !proof.usesLearned && (proof.clauses == 1 || !isShorter):
		s.unwatch(tried.ref)
		s.Remove(c)
	case isShorter:
		s.strengthen(tried.ref, s.analysis.learned, proof.depth)
	}
}

func (s *Solver) hintIfShorter(c, conflict *store.Clause) {
	if s.Log.WantsHints() && len(s.analysis.learned) < int(c.Size) {
		s.hint(s.analysis.learned, conflict)
	}
}

// falsify decides against the literals in turn, keeping the levels that agree.
// It ends at a conflict, or at a literal that the others' falsity makes true.
func (s *Solver) falsify(lits []cnf.Lit) (conflict *store.Clause, implied cnf.Lit) {
	level := uint32(0)
	for _, l := range lits {
		if level < s.level && s.frames[level+1].decision == l.Not() {
			level++
			continue
		}
		if s.value(l) == 0 || s.about(l).level > level {
			s.backtrack(level)
			s.openLevel(l.Not())
			level++
			conflict = s.propagate()
			if conflict != nil {
				return conflict, 0
			}
		} else if s.value(l) > 0 {
			return nil, l
		}
	}
	return nil, 0
}

// instantiate tries the last literal of a wholly false clause the other way
// round. If that fails too, the clause holds without it.
func (s *Solver) instantiate(c *store.Clause, plain derivation) derivation {
	last := s.frames[s.level].decision.Not()
	if !slices.Contains(c.Lits(), last) {
		return plain
	}
	s.backtrack(s.level - 1)
	s.openLevel(last)
	if conflict := s.propagate(); conflict != nil {
		plain = s.traceToDecisions(0, conflict, c)
		if s.Log.WantsHints() {
			s.hint(s.analysis.learned, c, conflict)
		}
		s.analysis.learned = slices.DeleteFunc(s.analysis.learned, func(l cnf.Lit) bool { return l == last.Not() })
	}
	s.backtrack(s.level - 1)
	return plain
}

// strengthen replaces a watched clause by a part of it.
func (s *Solver) strengthen(ref store.Ref, lits []cnf.Lit, depth store.Depth) {
	s.Stats.Vivified++
	s.unwatch(ref)
	c := s.At(ref)
	if len(lits) < 2 {
		if len(lits) == 0 {
			s.Refute(depth)
			return
		}
		s.fix(lits[0], depth)
		s.Remove(c)
		s.settle()
		return
	}
	s.Rewrite(c, lits, depth)
	c.Glue = uint8(min(int(c.Glue), len(lits)-1))
	if c.Is(store.Redundant) {
		s.exportIfGood(c)
	} else if s.team.size > 1 {
		// The others leave this clause to this search.
		s.exportWithGlue(c, 1)
	}
	s.attach(ref)
}

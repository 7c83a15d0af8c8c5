package lookahead

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// residual is the formula under the assignment of a node.
type residual struct {
	units       []cnf.Lit // falseLit for an empty clause
	binaries    []pair    // the learned ones last
	ternaries   []triple
	long        []extent
	lits        []cnf.Lit // of the long clauses
	unlearned   int       // binaries
	longLits    int
	longest     int
	irredundant int // clauses that are not learned

	generation  uint32
	shortenedAt []uint32 // by variable: the last generation that has it in a shortened clause

	padded       []triple // short clauses with a false literal
	left, bySize []extent // long clauses of the store, as they are now
}

type pair struct{ a, b cnf.Lit }

func (r *residual) clause(c extent) []cnf.Lit { return r.lits[c.start:c.end] }

// size is about the number of literals.
func (r *residual) size() int64 { return int64(2*len(r.binaries) + 3*len(r.ternaries) + r.longLits) }

// oneIf lets a loop count without a branch, which it could not predict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// refresh makes the lists fit for the current node, and reports whether they are new.
func (s *solver) refresh() bool {
	if s.lists.valid && s.residual.size() > s.effort/2 {
		s.stats.ReusedLists++
		s.propagateAdded()
		return false
	}
	s.rebuild()
	if !s.conflict {
		s.weigh()
		s.rank()
	}
	return true
}

// rebuild makes the residual and its lists, and propagates its units.
func (s *solver) rebuild() {
	r := &s.residual
	r.generation++
	s.ticks += int64(s.store.active.short + s.store.active.vars)
	s.dropAssignedVars()
	s.reduceShort()
	s.reduceLong()
	r.irredundant = s.store.active.short + s.store.active.long
	r.unlearned = len(r.binaries)
	s.reduceLearned()
	s.index()
	s.ticks += r.size() / 2
	for _, l := range r.units {
		s.conflict = s.conflict || !s.propagate(l)
	}
}

func (s *solver) freeVars() []cnf.Var { return s.store.vars[:s.store.active.vars] }

func (s *solver) dropAssignedVars() {
	vars, kept := s.freeVars(), 0
	for i, v := range vars {
		slot := raw.At(vars, kept)
		vars[i], *slot = *slot, v
		kept += oneIf(*raw.At(s.state, v.Pos()) > 0)
	}
	s.store.active.vars = kept
}

func (s *solver) reduceShort() {
	r, state := &s.residual, s.state
	clauses := s.store.short[:s.store.active.short]
	kept := 0
	for i, c := range clauses {
		slot := raw.At(clauses, kept)
		clauses[i], *slot = *slot, c
		kept += oneIf(*raw.At(state, c.a) != 0) & oneIf(*raw.At(state, c.b) != 0) & oneIf(*raw.At(state, c.c) != 0)
	}
	s.store.active.short = kept

	whole, padded := sized(r.ternaries, kept+s.store.active.long+1), sized(r.padded, kept+1)
	wholeCount := 0
	for i, c := range clauses[:kept] {
		*raw.At(whole, wholeCount), *raw.At(padded, i-wholeCount) = c, c
		wholeCount += oneIf(*raw.At(state, c.a)|*raw.At(state, c.b)|*raw.At(state, c.c) > 0)
	}
	r.ternaries, r.padded = whole[:wholeCount], padded[:kept-wholeCount]

	r.units, r.binaries = r.units[:0], sized(r.binaries, len(r.padded))[:0]
	for _, c := range r.padded {
		var free [4]cnf.Lit
		free[0] = c.a
		n := oneIf(*raw.At(state, c.a) > 0)
		free[n&3] = c.b
		n += oneIf(*raw.At(state, c.b) > 0)
		free[n&3] = c.c
		n += oneIf(*raw.At(state, c.c) > 0)
		if n < 2 {
			free[n&3] = falseLit
			r.units = append(r.units, free[0])
			continue
		}
		r.binaries = append(r.binaries, pair{free[0], free[1]})
		if c.c != falseLit {
			*raw.At(r.shortenedAt, free[0].Var()), *raw.At(r.shortenedAt, free[1].Var()) = r.generation, r.generation
		}
	}
}

// sizeClasses bounds the sizes by which long clauses are sorted.
const sizeClasses = 16

// reduceLong sorts what is left of the long clauses by size, so that loops over
// their literals end where the processor expects it.
func (s *solver) reduceLong() {
	r := &s.residual
	r.longest, r.long, r.longLits = 3, r.long[:0], 0
	if s.store.active.long == 0 {
		return
	}
	s.ticks += int64(2 * s.store.active.long)
	left := s.copyFreeLiterals()
	if s.options.searches {
		s.markShortened(left)
	}
	var ends [sizeClasses + 1]int
	for _, c := range left {
		ends[min(c.size(), sizeClasses-1)+1]++
	}
	for size := range sizeClasses {
		ends[size+1] += ends[size]
	}
	r.bySize = sized(r.bySize, len(left))
	for _, c := range left {
		end := &ends[min(c.size(), sizeClasses-1)]
		*raw.At(r.bySize, *end) = c
		*end++
	}
	if ends[0] > 0 {
		r.units = append(r.units, falseLit)
	}
	for _, c := range r.bySize[ends[0]:ends[1]] {
		r.units = append(r.units, r.lits[c.start])
	}
	for _, c := range r.bySize[ends[1]:ends[2]] {
		r.binaries = append(r.binaries, pair{r.lits[c.start], r.lits[c.start+1]})
	}
	for _, c := range r.bySize[ends[2]:ends[3]] {
		r.ternaries = append(r.ternaries, triple{r.lits[c.start], r.lits[c.start+1], r.lits[c.start+2]})
	}
	r.long = r.bySize[ends[3]:]
	for _, c := range r.long {
		r.longest, r.longLits = max(r.longest, c.size()), r.longLits+c.size()
	}
}

// copyFreeLiterals drops the satisfied long clauses, and returns what is left of
// each of the others.
func (s *solver) copyFreeLiterals() []extent {
	r, st := &s.residual, &s.store
	r.lits, r.left = sized(r.lits, len(st.lits)+1), sized(r.left, st.active.long)
	st.active.long = copyUnsatisfied(s.state, st.long[:st.active.long], st.lits, r.left, r.lits)
	return r.left[:st.active.long]
}

func copyUnsatisfied(state []int32, clauses []extent, lits []cnf.Lit, left []extent, free []cnf.Lit) int {
	kept, used := 0, uint32(0)
	for i, c := range clauses {
		end, least := used, ^uint32(0)
		for at := c.start; at < c.end; at++ {
			l := *raw.At(lits, at)
			value := *raw.At(state, l)
			*raw.At(free, end) = l
			end += uint32(-value) >> 31
			least = min(least, uint32(value))
		}
		slot := raw.At(clauses, kept)
		clauses[i], *slot = *slot, c
		*raw.At(left, kept) = extent{used, end}
		unsatisfied := oneIf(least != 0)
		kept += unsatisfied
		used += (end - used) & -uint32(unsatisfied)
	}
	return kept
}

// markShortened notes the variables of the long clauses that have lost a literal.
func (s *solver) markShortened(left []extent) {
	r, whole, shortened := &s.residual, s.store.long[:len(left)], 0
	for i, c := range left {
		shortened += oneIf(c.size() < whole[i].size())
	}
	if shortened > 4*s.store.active.vars {
		// Nearly every variable would be marked.
		for _, v := range s.freeVars() {
			r.shortenedAt[v] = r.generation
		}
		return
	}
	for i, c := range left {
		if c.size() < whole[i].size() {
			for _, l := range r.clause(c) {
				r.shortenedAt[l.Var()] = r.generation
			}
		}
	}
}

func (s *solver) reduceLearned() {
	r := &s.residual
	for _, c := range s.learned {
		switch a, b := *raw.At(s.state, c.a), *raw.At(s.state, c.b); {
		case a == 0 || b == 0:
		case a < 0:
			r.units = append(r.units, c.b)
		case b < 0:
			r.units = append(r.units, c.a)
		default:
			r.binaries = append(r.binaries, c.pair)
		}
	}
	s.ticks += int64(len(s.learned) / 2)
}

package cdcl

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

// outerVariable says what became of a variable of the base. One with neither
// an inner number nor a value is eliminated or substituted.
type outerVariable struct {
	inner cnf.Var
	value int8
	depth store.Depth
}

type imports struct {
	// aliases is indexed by outer variable, as far as any has been substituted.
	aliases []alias
	// lits is the clause that is being imported, and substituted says that an alias stands in it. marked is all false between two clauses.
	lits        []cnf.Lit
	substituted bool
	marked      []bool
	// unitFrom, unless 0, is the least level at which an import that was true may be unit without being propagated.
	unitFrom uint32
	// used counts, by their authors' style, the imports that have first taken part in a conflict.
	used [shared.Styles]int
}

// alias is an outer literal that equals a variable from a depth down. The two binary clauses stay in the proof.
type alias struct {
	equal cnf.Lit
	depth store.Depth
}

// fate is what becomes of a clause from outside.
type fate uint8

const (
	kept fate = iota
	satisfied
	eliminated
)

// Until its first use, an import has its author's style, plus 1, above the recency in Clause.Used.
const styleUnit = store.UsedMask + 1

// Add adds a constraint of the node at depth. None of its variables may be eliminated.
func (s *Solver) Add(lits []cnf.Lit, depth store.Depth) {
	header := store.Clause{Depth: depth}
	switch s.translate(lits, &header) {
	case eliminated:
		panic("a constraint has an eliminated variable")
	case kept:
		s.take(header, s.attach)
	}
}

// Import learns a clause of another solver, unless it has a variable that this one eliminated, or tells nothing new.
func (s *Solver) Import(c shared.Clause) {
	// It counts as last used before the latest reduction, so it is dropped soon unless it is used. Its sender vivifies it.
	header := store.Clause{Flags: store.Redundant | store.Vivified, Depth: store.Depth(c.Depth), Glue: max(c.Glue, 1), Used: justUsed - 1 + styleUnit*(1+uint8(c.Style))}
	s.Log.Import(c.Lits, trace.Scope(c.Depth))
	if len(c.Lits) > 1 {
		defer s.Log.Release(c.Lits, trace.Scope(c.Depth))
	}
	switch fate := s.translate(c.Lits, &header); {
	case fate == eliminated:
		s.Stats.ImportsEliminated++
		return
	case fate == satisfied:
		s.Stats.ImportsSatisfied++
	case s.isSubsumed(s.imports.lits):
		s.Stats.ImportsSubsumed++
	default:
		if len(s.imports.lits) <= 2 {
			s.Stats.ImportsShort++
		}
		s.take(header, s.attachImport)
		// With many searches, most clauses are imports, and would swamp the solver between its own reductions.
		s.due.reduce--
		s.due.next = min(s.due.next, s.due.reduce)
	}
	s.Stats.Imported++
	if s.imports.substituted {
		s.Stats.ImportsSubstituted++
	}
}

// translate copies a clause to imports.lits, at any level: in inner variables, and without its fixed literals. It deepens the header's tag by what that takes.
func (s *Solver) translate(outer []cnf.Lit, header *store.Clause) fate {
	s.imports.substituted = false
	if s.Refuted || s.level == 0 && !s.settle() {
		return satisfied
	}
	s.Stats.Ticks += int64(len(outer))
	lits, given := s.imports.lits[:0], trace.Scope(header.Depth)
	for _, l := range outer {
		standIn := l
		for s.hasAlias(standIn) {
			a := s.imports.aliases[standIn.Var()]
			standIn, header.Depth, s.imports.substituted = a.equal^standIn&1, max(header.Depth, a.depth), true
		}
		inner, fixed, depth := s.inward(standIn)
		switch {
		case fixed > 0:
			if len(outer) == 1 && inner != 0 {
				// The unit may have a shallower tag than the one that is known.
				s.Fix(inner, header.Depth)
			}
			return satisfied
		case fixed < 0:
			header.Depth = max(header.Depth, depth)
			if s.Log.WantsHints() && s.Log.IsGuarded(trace.Scope(depth)) {
				s.Log.Hint(s.Log.Key(standIn.Not()), trace.Scope(depth))
			}
		case inner == 0:
			return eliminated
		default:
			lits = append(lits, inner)
		}
		if s.Log.WantsHints() {
			s.hintAliases(l)
		}
	}
	slices.Sort(lits)
	lits = slices.Compact(lits)
	s.imports.lits = lits
	for i := 1; i < len(lits); i++ {
		if lits[i] == lits[i-1].Not() {
			return satisfied
		}
	}
	if s.Log.WantsHints() {
		s.Log.HintImport(outer, given)
	}
	return kept
}

// take derives the clause in imports.lits.
func (s *Solver) take(header store.Clause, attach func(store.Ref)) {
	lits := s.imports.lits
	if len(lits) == 1 {
		s.fix(lits[0], header.Depth)
		return
	}
	header.Glue = uint8(min(int(header.Glue), len(lits)-1, math.MaxUint8))
	if ref := s.Derive(header, lits); ref != 0 {
		attach(ref)
	}
}

// inward translates an outer literal. If it is fixed, the value is its own and not 0, and depth is its tag.
func (s *Solver) inward(outer cnf.Lit) (inner cnf.Lit, fixed int8, depth store.Depth) {
	known := s.outers[outer.Var()]
	if known.inner == 0 {
		return 0, known.value * phaseOf(outer), known.depth
	}
	inner = outer.On(known.inner)
	if s.value(inner) != 0 && s.about(inner).level == 0 {
		return inner, s.value(inner), s.Variables[known.inner].Depth
	}
	return inner, 0, 0
}

// attachImport leaves the trail alone for a clause that is true. If the search later
// goes back to where the clause is unit, it learns of that only by a conflict.
func (s *Solver) attachImport(ref store.Ref) {
	c := s.At(ref)
	lits := c.Lits()
	s.highestTwoFirst(lits)
	if s.value(lits[0]) <= 0 {
		s.attach(ref)
		return
	}
	if from := s.falseFrom(lits[1]); from < s.about(lits[0]).level && (s.imports.unitFrom == 0 || from < s.imports.unitFrom) {
		s.imports.unitFrom = from
	}
	s.watch(ref, c)
}

// isSubsumed looks for a clause within lits, among a bounded number of their watchers.
func (s *Solver) isSubsumed(lits []cnf.Lit) (subsumed bool) {
	const mostWatchers = 200
	if len(lits) < 2 {
		return false
	}
	if missing := len(s.Values) - len(s.imports.marked); missing > 0 {
		s.imports.marked = grown(s.imports.marked, missing)
	}
	marked, longest := s.imports.marked, lits[0]
	for _, l := range lits {
		marked[l] = true
		if s.watches.lists[l].size > s.watches.lists[longest].size {
			longest = l
		}
	}
	left := mostWatchers
	for _, l := range lits {
		// Such a clause stands in two of the lists, so one can be left out.
		if watchers := s.watches.of(l); l != longest && len(watchers) <= left && !subsumed {
			left -= len(watchers)
			subsumed = s.watchesWithinMarked(watchers, len(lits))
		}
	}
	for _, l := range lits {
		marked[l] = false
	}
	return subsumed
}

func (s *Solver) watchesWithinMarked(watchers []watcher, size int) bool {
	marked := s.imports.marked
	s.Stats.Ticks += int64(1 + len(watchers)/16)
	for _, w := range watchers {
		if !marked[w.blocker] {
			continue
		}
		if w.binary() {
			return true
		}
		s.Stats.Ticks++
		if c := s.At(store.Ref(w.ref)); int(c.Size) <= size && !slices.ContainsFunc(c.Lits(), func(l cnf.Lit) bool { return !marked[l] }) {
			return true
		}
	}
	return false
}

func (s *Solver) creditImport(c *store.Clause) {
	s.Stats.ImportsUsed++
	if style := c.Used/styleUnit - 1; style > 0 {
		s.imports.used[style-1]++
	}
}

// UsedImports counts, for each style from 1, the imports from it that have first been used since the last call.
func (s *Solver) UsedImports() (used [shared.Styles]int) {
	used, s.imports.used = s.imports.used, used
	return used
}

package cdcl

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// watcher stands in the list of a watched literal. The clause needs no visit
// while its blocker is true.
type watcher struct {
	blocker cnf.Lit
	// ref is a store.Ref, or binaryBit with a binary clause's flags and tag.
	ref uint32
}

const binaryBit = 1 << 31

func binaryRef(header store.Clause) uint32 {
	return binaryBit | uint32(header.Flags)<<8 | uint32(header.Depth)
}

func (w watcher) binary() bool { return w.ref&binaryBit != 0 }

// binaryHeader unpacks the low half of a binary clause's ref.
func binaryHeader(packed uint16) store.Clause {
	return store.Clause{Size: 2, Flags: store.Flags(packed >> 8), Depth: store.Depth(packed), Glue: 1}
}

// list is a literal's stretch of the pool.
type list struct{ start, size, room uint32 }

// watches keeps all lists in one pool. A full list moves to the pool's end.
type watches struct {
	lists []list
	pool  []watcher
	// stale has a bit for each list that is to lose its learned clauses.
	stale []uint64
	// laidOut and binaries are the pool's size and the number of binary clauses when the lists were built.
	laidOut, binaries int
	// The lists were built for cost ticks, when the search had taken builtAt.
	cost, builtAt int64
}

func (w *watches) of(l cnf.Lit) []watcher {
	at := raw.At(w.lists, l)
	return w.pool[at.start : at.start+at.size]
}

func grownRoom(room uint32) uint32 { return 2*room + 2 }

// fits reports whether a watcher can be pushed for l without moving the pool.
func (w *watches) fits(l cnf.Lit) bool {
	at := raw.At(w.lists, l)
	return at.size < at.room || len(w.pool)+int(grownRoom(at.room)) <= cap(w.pool)
}

func (w *watches) push(l cnf.Lit, added watcher) {
	at := raw.At(w.lists, l)
	if at.size == at.room {
		w.grow(l)
	}
	*raw.At(w.pool, at.start+at.size) = added
	at.size++
}

func (w *watches) grow(l cnf.Lit) {
	at := &w.lists[l]
	start, room := uint32(len(w.pool)), grownRoom(at.room)
	w.pool = raw.Regrow(w.pool, int(room))[:start+room]
	copy(w.pool[start:], w.of(l))
	at.start, at.room = start, room
}

func (w *watches) remove(l cnf.Lit, ref store.Ref) {
	watchers := w.of(l)
	for i := range watchers {
		if watchers[i].ref == uint32(ref) {
			copy(watchers[i:], watchers[i+1:])
			w.lists[l].size--
			return
		}
	}
	panic("a clause is not watched by its first two literals")
}

// reset begins a build of all lists, which goes on with expect for each clause, layOut, and the clauses.
func (w *watches) reset(literals int) {
	if cap(w.lists) < literals {
		w.lists = raw.Zeros[list](literals)
	} else {
		w.lists = w.lists[:literals]
		clear(w.lists)
	}
	w.binaries = 0
}

// expect counts a clause in its lists' room, and a binary one in their size too.
func (w *watches) expect(clause []cnf.Lit) {
	binary := uint32(0)
	if len(clause) == 2 {
		binary = 1
	}
	for _, l := range clause[:2] {
		at := &w.lists[l]
		at.room, at.size = at.room+1, at.size+binary
	}
	w.binaries += int(binary)
}

// layOut places the lists in order, with a little more than their room. Each
// starts out empty, behind the place of its binary clauses.
func (w *watches) layOut() {
	total := uint32(0)
	for l, expected := range w.lists {
		room := expected.room + expected.room/8 + 1
		w.lists[l] = list{start: total + expected.size, room: room}
		total += room
	}
	w.pool, w.laidOut = raw.Regrow(w.pool[:0], int(total+total/4))[:total], int(total)
}

// placeBinary puts an expected binary clause at the front of its lists.
func (w *watches) placeBinary(header store.Clause, clause []cnf.Lit) {
	for i, l := range clause {
		at := &w.lists[l]
		at.start, at.size = at.start-1, at.size+1
		w.pool[at.start] = watcher{clause[1-i], binaryRef(header)}
	}
}

// placeLong puts an expected clause of the arena at the back of its lists.
func (w *watches) placeLong(ref store.Ref, c *store.Clause) {
	c.Scratch = 2
	lits := c.Lits()
	for i, l := range lits[:2] {
		at := &w.lists[l]
		w.pool[at.start+at.size] = watcher{lits[1-i], uint32(ref)}
		at.size++
	}
}

// markStale notes the lists that watch a learned clause.
func (w *watches) markStale(c *store.Clause) {
	if missing := len(w.lists)/64 + 1 - len(w.stale); missing > 0 {
		w.stale = append(w.stale, make([]uint64, missing)...)
	}
	for _, l := range c.Lits()[:2] {
		w.stale[l/64] |= 1 << (l % 64)
	}
}

// dropStale takes the clauses from first on out of the marked lists. On a large formula those are few.
func (w *watches) dropStale(first store.Ref) (ticks int64) {
	for i, word := range w.stale {
		for ; word != 0; word &= word - 1 {
			l := cnf.Lit(64*i + bits.TrailingZeros64(word))
			watchers, kept := w.of(l), 0
			for _, watcher := range watchers {
				watchers[kept] = watcher
				if watcher.binary() || store.Ref(watcher.ref) < first {
					kept++
				}
			}
			w.lists[l].size = uint32(kept)
			ticks += int64(1 + len(watchers)/8)
		}
	}
	clear(w.stale)
	return ticks
}

// watch adds the watchers of a clause in the arena. A binary clause moves into them.
func (s *Solver) watch(ref store.Ref, c *store.Clause) {
	lits, tagged := c.Lits(), uint32(ref)
	if c.Size == 2 {
		tagged = binaryRef(*c)
		c.Flags |= store.Garbage
	}
	c.Scratch = 2
	s.watches.push(lits[0], watcher{lits[1], tagged})
	s.watches.push(lits[1], watcher{lits[0], tagged})
}

func (s *Solver) unwatch(ref store.Ref) {
	for _, l := range s.At(ref).Lits()[:2] {
		s.Stats.Ticks += 1 + int64(s.watches.lists[l].size/16)
		s.watches.remove(l, ref)
	}
}

// watchArena builds all watches from an arena that holds every clause. Binary
// clauses come first in each list, and learned clauses last in the arena.
func (s *Solver) watchArena() {
	w := &s.watches
	w.reset(len(s.Values))
	for _, c := range s.All() {
		w.expect(c.Lits())
	}
	w.layOut()
	// The arena is written over itself, and no clause lands behind where it was read.
	old, learned := s.Arena, store.Arena{}
	s.Words = s.Words[:0]
	for _, c := range old.All() {
		switch {
		case c.Size == 2:
			w.placeBinary(*c, c.Lits())
		case c.Is(store.Redundant):
			learned.Append(*c, c.Lits())
		default:
			s.appendWatched(*c, c.Lits())
		}
	}
	s.firstLearned = s.End()
	for _, c := range learned.All() {
		s.appendWatched(*c, c.Lits())
	}
	raw.Release(learned.Words)
	raw.Release(old.Words[len(s.Words):len(old.Words):len(old.Words)])
	s.chargeWatching()
}

func (s *Solver) appendWatched(header store.Clause, lits []cnf.Lit) {
	ref := s.Append(header, lits)
	s.watches.placeLong(ref, s.At(ref))
}

func (s *Solver) chargeWatching() {
	w := &s.watches
	w.cost, w.builtAt = int64(len(w.pool)/2+len(s.Words)/8), s.searchTicks()
	s.spendOutsideSearch(w.cost)
}

// unwatchAll moves the binary clauses into the arena, and leaves no watches.
func (s *Solver) unwatchAll() {
	for l, w := range s.binaries {
		s.Append(binaryHeader(uint16(w.ref)), []cnf.Lit{l, w.blocker})
	}
	s.watches.lists = s.watches.lists[:0]
}

// binaries yields each binary clause once, as a literal and its watcher.
func (s *Solver) binaries(yield func(cnf.Lit, watcher) bool) {
	for l := cnf.Lit(2); int(l) < len(s.watches.lists); l++ {
		for _, w := range s.watches.of(l) {
			if w.binary() && l < w.blocker && !yield(l, w) {
				return
			}
		}
	}
}

// attach watches a new or changed clause at any level. It first goes back far
// enough for two of the literals not to be false; none may be fixed.
func (s *Solver) attach(ref store.Ref) {
	c := s.At(ref)
	lits := c.Lits()
	s.highestTwoFirst(lits)
	if level := s.falseFrom(lits[1]); level <= s.level {
		s.backtrack(level - 1)
	}
	s.watch(ref, c)
}

// highestTwoFirst puts in front the literals that are the last to become false.
func (s *Solver) highestTwoFirst(lits []cnf.Lit) {
	for front := range 2 {
		for i := front + 1; i < len(lits); i++ {
			if s.falseFrom(lits[i]) > s.falseFrom(lits[front]) {
				lits[front], lits[i] = lits[i], lits[front]
			}
		}
	}
}

// falseFrom returns the level from which l is false, or the next one if it is not.
func (s *Solver) falseFrom(l cnf.Lit) uint32 {
	if s.Values[l] < 0 {
		return s.assigned[l.Var()].level
	}
	return s.level + 1
}

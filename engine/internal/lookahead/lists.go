package lookahead

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// lists tell, for each literal, which clauses of the residual its truth shortens.
type lists struct {
	valid   bool
	builtAt int // the length of the trail; they hold for any longer one

	spans       []span
	rests       []pair   // what is left of a ternary, or of a binary with falseLit
	occurrences []uint32 // indexes of long clauses
	// For each long clause: the number of its literals that are not false in the low
	// half, their sum in the high half. The sum names the last one without a search.
	tallies []uint64
	queue   []pair
}

// span locates the lists of a literal. Its rests start with the binaries, and
// have room up to limit for learned ones.
type span struct {
	start, end, limit  uint32
	longStart, longEnd uint32
	longGain           uint32 // what shortening the long clauses is worth
}

func (ls *lists) restsOf(l cnf.Lit) []pair {
	sp := &ls.spans[l]
	return ls.rests[sp.start:sp.end]
}

func (ls *lists) longOf(l cnf.Lit) []uint32 {
	sp := &ls.spans[l]
	return ls.occurrences[sp.longStart:sp.longEnd]
}

// shortens counts the clauses that contain ¬l.
func (ls *lists) shortens(l cnf.Lit) int {
	sp := raw.At(ls.spans, l)
	return int(sp.end - sp.start + sp.longEnd - sp.longStart)
}

func tallyOf(l cnf.Lit) uint64 { return uint64(l)<<32 | 1 }

// index builds the lists of the residual.
func (s *solver) index() {
	s.layOut()
	ls, r := &s.lists, &s.residual
	spans, rests := ls.spans, ls.rests
	put := func(l cnf.Lit, rest pair) {
		sp := raw.At(spans, l.Not())
		end := sp.end
		sp.end, *raw.At(rests, end) = end+1, rest
	}
	for _, c := range r.binaries {
		put(c.a, pair{c.b, falseLit})
		put(c.b, pair{c.a, falseLit})
	}
	for _, c := range r.ternaries {
		put(c.a, pair{c.b, c.c})
		put(c.b, pair{c.a, c.c})
		put(c.c, pair{c.a, c.b})
	}
	for i, c := range r.long {
		ls.tallies[i] = ls.indexLong(r.clause(c), uint32(i))
	}
	ls.valid, ls.builtAt = true, len(s.trail)
}

// indexLong enters a long clause in the lists of its literals, and returns its tally.
func (ls *lists) indexLong(clause []cnf.Lit, number uint32) uint64 {
	spans, occurrences := ls.spans, ls.occurrences
	var sum cnf.Lit
	for _, l := range clause {
		sp := raw.At(spans, l.Not())
		end := sp.longEnd
		sp.longEnd, *raw.At(occurrences, end) = end+1, number
		sum += l
	}
	return uint64(sum)<<32 | uint64(len(clause))
}

// layOut gives each free literal empty lists with enough room. For long clauses the
// count in the store serves, which saves a pass over them.
func (s *solver) layOut() {
	ls, r := &s.lists, &s.residual
	spans := ls.spans
	for _, v := range s.freeVars() {
		*raw.At(spans, v.Pos()), *raw.At(spans, v.Neg()) = span{}, span{}
	}
	for _, c := range r.binaries {
		raw.At(spans, c.a.Not()).limit++
		raw.At(spans, c.b.Not()).limit++
	}
	for _, c := range r.ternaries {
		raw.At(spans, c.a.Not()).limit++
		raw.At(spans, c.b.Not()).limit++
		raw.At(spans, c.c.Not()).limit++
	}
	const spareRests = 1 << 13
	spare := uint32(min(8, 1+spareRests/(1+s.store.active.vars)))
	var rests, occurrences uint32
	for _, v := range s.freeVars() {
		for l := v.Pos(); l <= v.Neg(); l++ {
			sp := raw.At(spans, l)
			sp.start, sp.end, sp.longStart = rests, rests, occurrences
			rests, occurrences = rests+sp.limit+spare, occurrences+*raw.At(s.store.inLong, l.Not())
			sp.limit, sp.longEnd = rests, sp.longStart
		}
	}
	ls.rests, ls.occurrences = sized(ls.rests, int(rests)), sized(ls.occurrences, int(occurrences))
	ls.tallies = sized(ls.tallies, len(r.long))
	ls.queue = sized(ls.queue, int(rests)+len(r.long)+2)
}

// addBinary puts a clause into the lists, and reports whether they had room.
func (ls *lists) addBinary(a, b cnf.Lit) bool {
	first, second := &ls.spans[a.Not()], &ls.spans[b.Not()]
	if first.end == first.limit || second.end == second.limit {
		return false
	}
	ls.rests[first.end], ls.rests[second.end] = pair{b, falseLit}, pair{a, falseLit}
	first.end++
	second.end++
	return true
}

// removeBinaries takes back the latest calls of addBinary.
func (ls *lists) removeBinaries(latest []finding) {
	for _, c := range latest {
		ls.spans[c.a.Not()].end--
		ls.spans[c.b.Not()].end--
	}
}

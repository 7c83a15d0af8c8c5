package check

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// ref is the place of a clause in the arena: its size, its copies with its flags, its number in LRAT, and its literals.
type ref uint32

const (
	noClause, firstRef          ref = 0, 2
	copiesAt, idAt, headerWords ref = 1, 2, 3
)

// The flags lie below the count of copies.
const (
	learned cnf.Lit = 1 << iota
	watched
	oneCopy
)

// clauses is a multiset of clauses, over variables that it numbers densely.
type clauses struct {
	arena []cnf.Lit
	// slots finds the live clauses by their hashes, with linear probing.
	slots []slot
	live  int

	// near and far lead from a variable of the proof to its own, and written leads back.
	near, written []cnf.Var
	far           map[cnf.Var]cnf.Var
	marked        []bool // by literal; all false between calls
}

type slot struct {
	hash   steps.Word
	clause ref
}

func newClauses() clauses {
	return clauses{arena: make([]cnf.Lit, firstRef), slots: make([]slot, 16), written: []cnf.Var{0}, far: map[cnf.Var]cnf.Var{}, marked: make([]bool, 2)}
}

func (d *clauses) lits(r ref) []cnf.Lit { return d.arena[r+headerWords:][:d.arena[r]] }
func (d *clauses) next(r ref) ref       { return r + headerWords + ref(d.arena[r]) }
func (d *clauses) end() ref             { return ref(len(d.arena)) }
func (d *clauses) isLive(r ref) bool    { return d.arena[r+copiesAt] >= oneCopy }
func (d *clauses) id(r ref) steps.Word  { return d.arena[r+idAt] }

// dense returns the own literal for one of the proof. Memory follows how many variables there are, and not their numbers.
func (d *clauses) dense(l cnf.Lit) cnf.Lit {
	v := l.Var()
	if int(v) < len(d.near) && d.near[v] != 0 {
		return l.On(d.near[v])
	}
	own, known := d.far[v]
	if !known {
		own, d.written, d.marked = cnf.Var(len(d.written)), append(d.written, v), append(d.marked, false, false)
	}
	if int(v) < 1<<22+16*len(d.written) {
		d.near = extend(d.near, int(v)+1)
		d.near[v] = own
	} else {
		d.far[v] = own
	}
	return l.On(own)
}

func (d *clauses) asWritten(lits []cnf.Lit) []cnf.Lit {
	written := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		written[i] = l.On(d.written[l.Var()])
	}
	return written
}

func (d *clauses) hashOf(lits []cnf.Lit) (hash steps.Word) {
	for _, l := range lits {
		hash += steps.Key(l.On(d.written[l.Var()]))
	}
	return hash
}

// named returns some clause with that hash, or noClause.
func (d *clauses) named(hash steps.Word) ref {
	for at, mask := int(hash), len(d.slots)-1; ; at++ {
		if s := d.slots[at&mask]; s.hash == hash || s.clause == noClause {
			return s.clause
		}
	}
}

// find returns the slot of the clause with these literals, or else the free one where it belongs.
func (d *clauses) find(lits []cnf.Lit, hash steps.Word) int {
	for at, mask := int(hash), len(d.slots)-1; ; at++ {
		if s := d.slots[at&mask]; s.clause == noClause || s.hash == hash && d.sameSet(lits, d.lits(s.clause)) {
			return at & mask
		}
	}
}

// sameSet needs b to be without repeats.
func (d *clauses) sameSet(a, b []cnf.Lit) bool {
	for _, l := range a {
		d.marked[l] = true
	}
	same := len(a) == len(b)
	for _, l := range b {
		same = same && d.marked[l]
	}
	for _, l := range a {
		d.marked[l] = false
	}
	return same
}

func (d *clauses) insert(lits []cnf.Lit, hash, id steps.Word) ref {
	r := d.end()
	if uint64(r)+uint64(headerWords)+uint64(len(lits)) > math.MaxUint32 {
		panic("the live clauses outgrow the checker's 16 GiB")
	}
	d.arena = append(append(raw.Regrow(d.arena, int(headerWords)+len(lits)), cnf.Lit(len(lits)), oneCopy, id), lits...)
	if d.live++; 8*d.live > 5*len(d.slots) {
		d.reserve(d.live)
	}
	d.place(slot{hash, r})
	return r
}

// reserve sizes the table for so many clauses.
func (d *clauses) reserve(count int) {
	old := d.slots
	size := 1 << bits.Len(uint(8*count/5+16))
	d.slots = raw.Reserve[slot](nil, size)[:size]
	defer raw.Release(old)
	for _, s := range old {
		if s.clause != noClause {
			d.place(s)
		}
	}
}

func (d *clauses) place(s slot) {
	at, mask := int(s.hash), len(d.slots)-1
	for d.slots[at&mask].clause != noClause {
		at++
	}
	d.slots[at&mask] = s
}

// vacate closes the gap with later slots that probing would otherwise miss.
func (d *clauses) vacate(gap int) {
	mask := len(d.slots) - 1
	for i := (gap + 1) & mask; d.slots[i].clause != noClause; i = (i + 1) & mask {
		if (i-int(d.slots[i].hash))&mask >= (i-gap)&mask {
			d.slots[gap], gap = d.slots[i], i
		}
	}
	d.slots[gap] = slot{}
	d.live--
}

// compact slides the clauses that are live and wanted over the others, which changes their refs.
func (d *clauses) compact(wanted func([]cnf.Lit) bool) {
	clear(d.slots)
	kept, live := firstRef, 0
	for r := firstRef; r < d.end(); {
		next := d.next(r)
		if d.isLive(r) && wanted(d.lits(r)) {
			d.place(slot{d.hashOf(d.lits(r)), kept})
			kept, live = kept+ref(copy(d.arena[kept:], d.arena[r:next])), live+1
		}
		r = next
	}
	if d.arena, d.live = d.arena[:kept], live; 4*len(d.arena) < cap(d.arena) {
		d.arena = slices.Clone(d.arena)
		d.reserve(live)
	}
}

// extend pads s with zero values to a length of at least n.
func extend[T any](s []T, n int) []T {
	if n <= len(s) {
		return s
	}
	return append(s, make([]T, n-len(s))...)
}

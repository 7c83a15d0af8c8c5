package check

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/proof/steps"
)

// ref is the place of a clause in the arena. It is even, which leaves a watch one bit for a flag.
type ref uint32

const noClause, firstRef, headerWords ref = 0, 2, ref(unsafe.Sizeof(header{}) / 4)

// header stands before a clause's literals, of which the first two are watched.
type header struct {
	size uint32
	// id is the clause's number in LRAT.
	id steps.Word
	// A clause whose copies reach the limit of their type is never deleted.
	copies uint16
	flags  uint8
	// search is how far past the watches the latest search for a new one stopped, modulo 256.
	search uint8
}

// The flags of a clause. Propagation tries the preferred clauses before all others.
const preferred, deleted = 1, 2

// lit returns the address of the clause's literal number i.
func (h *header) lit(i uint32) *cnf.Lit {
	raw.Assert(i < h.size, "a literal lies within its clause")
	return (*cnf.Lit)(unsafe.Add(unsafe.Pointer(h), unsafe.Sizeof(*h)+4*uintptr(i)))
}

// clauses is a multiset of clauses, over variables that it numbers densely.
type clauses struct {
	arena []cnf.Lit
	// slots finds clauses by their hashes, with linear probing. used counts those that are taken.
	slots []slot
	used  int

	// near and far lead from a variable of the proof to the dense one, and written leads back.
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

// at returns a clause's header, which is valid until the arena changes.
func (d *clauses) at(r ref) *header     { return (*header)(unsafe.Pointer(raw.At(d.arena, r))) }
func (d *clauses) lits(r ref) []cnf.Lit { return d.arena[r+headerWords:][:d.at(r).size] }
func (d *clauses) next(r ref) ref       { return (r + headerWords + ref(d.at(r).size) + 1) &^ 1 }
func (d *clauses) end() ref             { return ref(len(d.arena)) }
func (d *clauses) isLive(r ref) bool    { return r < d.end() && d.at(r).flags&deleted == 0 }

// store appends a clause to the arena.
func (d *clauses) store(lits []cnf.Lit, id steps.Word, flags uint8) ref {
	r, words := d.end(), (int(headerWords)+len(lits)+1)&^1
	d.arena = raw.Regrow(d.arena, words)[:int(r)+words]
	*d.at(r) = header{size: uint32(len(lits)), id: id, copies: 1, flags: flags}
	copy(d.lits(r), lits)
	return r
}

// dense returns the checker's literal for one of the proof. Memory thus follows how many variables there are, and not their numbers.
func (d *clauses) dense(l cnf.Lit) cnf.Lit {
	v := l.Var()
	if int(v) < len(d.near) && d.near[v] != 0 {
		return l.On(d.near[v])
	}
	own, known := d.far[v]
	if !known {
		own = cnf.Var(len(d.written))
		d.written, d.marked = append(d.written, v), append(d.marked, false, false)
	}
	if int(v) < 1<<22+16*len(d.written) {
		d.near = extend(d.near, int(v)+1)
		d.near[v] = own
	} else {
		d.far[v] = own
	}
	return l.On(own)
}

// asWritten undoes dense.
func (d *clauses) asWritten(lits []cnf.Lit) []cnf.Lit {
	written := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		written[i] = l.On(d.written[l.Var()])
	}
	return written
}

func (d *clauses) mark(lits []cnf.Lit, marked bool) {
	for _, l := range lits {
		d.marked[l] = marked
	}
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

// find returns the live clause with these literals and its slot, or noClause.
func (d *clauses) find(lits []cnf.Lit, hash steps.Word) (r ref, at int) {
	for at, mask := int(hash), len(d.slots)-1; ; at++ {
		if s := d.slots[at&mask]; s.clause == noClause || s.hash == hash && d.isLive(s.clause) && d.sameSet(lits, d.lits(s.clause)) {
			return s.clause, at & mask
		}
	}
}

// sameSet needs b to be without repeats.
func (d *clauses) sameSet(a, b []cnf.Lit) bool {
	d.mark(a, true)
	same := len(a) == len(b)
	for _, l := range b {
		same = same && d.marked[l]
	}
	d.mark(a, false)
	return same
}

// reserve sizes the table for so many clauses.
func (d *clauses) reserve(count int) {
	old, size := d.slots, 1<<bits.Len(uint(8*count/5+16))
	d.slots, d.used = raw.Reserve[slot](nil, size)[:size], 0
	for _, s := range old {
		if s.clause != noClause {
			d.place(s)
		}
	}
	raw.Release(old)
}

func (d *clauses) place(s slot) {
	if 8*d.used >= 5*len(d.slots) {
		d.reserve(d.used)
	}
	at, mask := int(s.hash), len(d.slots)-1
	for d.slots[at&mask].clause != noClause {
		at++
	}
	d.slots[at&mask] = s
	d.used++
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
	d.used--
}

// index fills the table afresh with all clauses of the arena.
func (d *clauses) index() {
	clear(d.slots)
	d.used = 0
	for r := firstRef; r < d.end(); r = d.next(r) {
		d.place(slot{d.hashOf(d.lits(r)), r})
	}
}

// compact slides the clauses that are live and wanted over the others, which changes their refs.
func (d *clauses) compact(wanted func([]cnf.Lit) bool) {
	kept := firstRef
	for r := firstRef; r < d.end(); {
		next := d.next(r)
		if d.isLive(r) && wanted(d.lits(r)) {
			kept += ref(copy(d.arena[kept:], d.arena[r:next]))
		}
		r = next
	}
	d.arena = d.arena[:kept]
	if 4*len(d.arena) < cap(d.arena) {
		d.arena, d.slots = slices.Clone(d.arena), make([]slot, 16)
	}
	d.index()
}

// extend pads s with zero values to a length of at least n.
func extend[T any](s []T, n int) []T {
	if n <= len(s) {
		return s
	}
	return append(s, make([]T, n-len(s))...)
}

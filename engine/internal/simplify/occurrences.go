package simplify

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// occurrences lists the clauses of each literal, and keeps the lists right as
// clauses change. Garbage stays in a list until live reads it.
type occurrences struct {
	*pass
	lists[store.Ref]
	// count is the number of live clauses in each literal's list.
	count      []uint32
	propagated int
	// touched has the variables whose counts changed, each once.
	touched   []cnf.Var
	isTouched []bool
}

// connect lists the clauses that have none of the flags.
func (p *pass) connect(without store.Flags) *occurrences {
	Reclaim(p.Store)
	o := &occurrences{
		pass: p, lists: newLists[store.Ref](len(p.Values)), count: raw.Zeros[uint32](len(p.Values)),
		propagated: p.cleaned, isTouched: raw.Zeros[bool](len(p.Variables)),
	}
	for _, c := range p.All() {
		if !c.Is(without) {
			for _, l := range c.Lits() {
				o.count[l]++
			}
		}
	}
	for l, count := range o.count {
		o.spans[l].room = count
	}
	o.allocate(25)
	for ref, c := range p.All() {
		if !c.Is(without) {
			c.Scratch = signature(c.Lits())
			for _, l := range c.Lits() {
				o.push(l, ref)
			}
		}
	}
	p.ticks += 2*p.scanTicks() + int64(len(o.pool)/2)
	return o
}

// signature has a bit for each variable, so that a subset's bits are a subset.
func signature(lits []cnf.Lit) (bits uint32) {
	for _, l := range lits {
		bits |= 1 << (uint32(l.Var()) * 0x9e3779b1 >> 27)
	}
	return bits
}

// live returns the clauses of l, without garbage.
func (o *occurrences) live(l cnf.Lit) []store.Ref {
	refs := o.of(l)
	if len(refs) == int(o.count[l]) {
		return refs
	}
	o.ticks += int64(len(refs))
	kept := refs[:0]
	for _, ref := range refs {
		if !o.At(ref).Is(store.Garbage) {
			kept = append(kept, ref)
		}
	}
	o.truncate(l, len(kept))
	return kept
}

func (o *occurrences) touch(v cnf.Var) {
	if !o.isTouched[v] {
		o.isTouched[v] = true
		o.touched = append(o.touched, v)
	}
}

// add derives and lists an irredundant clause.
func (o *occurrences) add(lits []cnf.Lit, depth store.Depth) store.Ref {
	ref := o.Derive(store.Clause{Depth: depth, Scratch: signature(lits)}, lits)
	if ref != 0 {
		for _, l := range lits {
			o.push(l, ref)
		}
		o.tally(lits)
	}
	return ref
}

func (o *occurrences) tally(lits []cnf.Lit) {
	o.ticks += int64(len(lits))
	for _, l := range lits {
		o.count[l]++
		o.touch(l.Var())
	}
}

func (o *occurrences) untally(lits []cnf.Lit) {
	o.ticks += int64(len(lits))
	for _, l := range lits {
		o.count[l]--
		o.touch(l.Var())
	}
}

func (o *occurrences) remove(c *store.Clause) {
	o.untally(c.Lits())
	o.Remove(c)
}

// strengthen takes l out of a clause.
func (o *occurrences) strengthen(ref store.Ref, l cnf.Lit, depth store.Depth) {
	refs := o.of(l)
	refs[slices.Index(refs, ref)] = refs[len(refs)-1]
	o.truncate(l, len(refs)-1)
	o.ticks += int64(len(refs) / 16)
	c := o.At(ref)
	o.untally(c.Lits())
	o.drop(c, l, depth)
	o.retally(c)
}

// retally counts a clause again after a change, if it is still there.
func (o *occurrences) retally(c *store.Clause) {
	if !c.Is(store.Garbage) {
		c.Scratch = signature(c.Lits())
		o.tally(c.Lits())
	}
}

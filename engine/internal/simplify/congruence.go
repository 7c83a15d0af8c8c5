package simplify

// Congruence closure. Two gates of one kind with equal inputs have equal
// outputs, which may make the inputs of further gates equal. This merges the
// copies of a circuit in about linear time, where search alone is hopeless
// (Biere, Fazekas, Fleury and Froleyks, 2024).
//
// Gates and their clauses stay as they were extracted. Each equivalence is added
// as two binary clauses, and a gate is put in normal form whenever it is read.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

type closure struct {
	*pass
	circuit
	classes []class // by variable
	// links chains gates, both into the uses of a class and into a bucket. Entry 0 ends a chain.
	links   []link
	buckets []uint32
	pending []uint32
	queued  []bool // by gate
	// this and that are the gates being compared.
	this, that form
	splits     []cnf.Var
}

// class is a node of a union-find forest. A root has no parent, and chains the gates that read its class.
type class struct {
	parent            alias
	first, last, uses uint32
}

type link struct{ gate, next, hash uint32 }

func (p *pass) closeCongruence() bool {
	units, end := len(p.Units), p.End()
	c := closure{pass: p, circuit: p.extractGates()}
	if len(c.gates) == 0 {
		return false
	}
	c.classes, c.queued = raw.Zeros[class](len(p.Variables)), make([]bool, len(c.gates))
	c.links, c.buckets = make([]link, 1, 1+len(c.inputs)+len(c.gates)*5/4), make([]uint32, len(c.gates))
	for id, g := range c.gates {
		c.queued[id] = true
		for _, l := range c.inputsOf(g) {
			c.use(&c.classes[l.Var()], uint32(id))
		}
	}
	p.ticks += int64(len(c.inputs))
	// The closure is finished whatever it costs, for half of it would be found again and again.
	for id := 0; id < len(c.gates) && !p.halted(); id++ {
		c.visit(uint32(id))
	}
	for next := 0; next < len(c.pending) && !p.halted(); next++ {
		c.visit(c.pending[next])
	}
	return len(p.Units) > units || p.End() > end
}

func (c *closure) use(class *class, gate uint32) {
	c.links = append(c.links, link{gate: gate, next: class.first})
	class.first = uint32(len(c.links) - 1)
	class.uses++
	if class.last == 0 {
		class.last = class.first
	}
}

// find returns the representative of l, or a constant, and raises depth to the tag of that.
func (c *closure) find(l cnf.Lit, depth *store.Depth) cnf.Lit {
	for parent := c.classes[l.Var()].parent; parent.lit != 0; parent = c.classes[l.Var()].parent {
		l, *depth = parent.lit^l&1, max(*depth, parent.depth)
	}
	value := c.Values[l]
	if value == 0 {
		return l
	}
	*depth = max(*depth, c.Variables[l.Var()].Depth)
	if value > 0 {
		return always
	}
	return never
}

func (c *closure) read(g gate, f *form) {
	f.kind, f.depth, f.inputs = g.kind, g.depth, f.inputs[:0]
	f.out = c.find(g.out, &f.depth)
	for _, l := range c.inputsOf(g) {
		f.inputs = append(f.inputs, c.find(l, &f.depth))
	}
	f.normalise()
	c.ticks += int64(2 + g.size)
}

// visit merges a gate with its twin, or else files it. An entry that has gone
// stale stays in its bucket, and no longer matches.
func (c *closure) visit(id uint32) {
	g, this, that := c.gates[id], &c.this, &c.that
	c.queued[id] = false
	c.read(g, this)
	if this.kind == wire {
		c.equate(this.out, this.inputs[0], this.depth, g, g)
		return
	}
	hash := this.hash()
	bucket := &c.buckets[uint64(hash)*uint64(len(c.buckets))>>32]
	for at := *bucket; at != 0; at = c.links[at].next {
		c.ticks++
		if entry := c.links[at]; entry.hash == hash && entry.gate != id {
			twin := c.gates[entry.gate]
			c.read(twin, that)
			if that.kind == this.kind && slices.Equal(that.inputs, this.inputs) {
				c.equate(this.out, that.out, max(this.depth, that.depth), g, twin)
				return
			}
		}
	}
	c.links = append(c.links, link{id, *bucket, hash})
	*bucket = uint32(len(c.links) - 1)
}

// equate merges two representatives or constants, which the gates g and h make equal.
func (c *closure) equate(a, b cnf.Lit, depth store.Depth, g, h gate) {
	if a == b {
		return
	}
	*[...]*int64{&c.Stats.CongruentANDs, &c.Stats.CongruentXORs, &c.Stats.CongruentITEs}[g.kind]++
	c.splits = c.splits[:0]
	if c.Log != nil {
		c.splitOn(g, a, b)
		c.splitOn(h, a, b)
	}
	for _, clause := range equivalence(a, b) {
		if lits := slices.Compact(clause[:]); !slices.Contains(lits, always) && !c.Refuted {
			c.derive(slices.DeleteFunc(lits, func(l cnf.Lit) bool { return l == never }), depth)
		}
	}
	if a.Var() == 0 || b.Var() != 0 && c.classes[a.Var()].uses > c.classes[b.Var()].uses {
		a, b = b, a
	}
	if !c.Refuted {
		c.absorb(a, alias{b, depth})
	}
}

// absorb revisits the gates that read l, and hands them to its parent, unless that is a constant.
func (c *closure) absorb(l cnf.Lit, parent alias) {
	child, root := &c.classes[l.Var()], &c.classes[parent.lit.Var()]
	for at := child.first; at != 0; at = c.links[at].next {
		c.ticks++
		if id := c.links[at].gate; !c.queued[id] {
			c.queued[id] = true
			c.pending = append(c.pending, id)
		}
	}
	if parent.lit.Var() == 0 {
		return
	}
	child.parent = alias{parent.lit ^ l&1, parent.depth}
	root.uses += child.uses + 1
	if child.first != 0 {
		c.links[child.last].next, root.first = root.first, child.first
		if root.last == 0 {
			root.last = child.last
		}
	}
}

// splitOn adds the inputs of g to the variables that a proof splits on. AND gates need none.
func (c *closure) splitOn(g gate, a, b cnf.Lit) {
	if g.kind == andGate {
		return
	}
	for _, l := range c.inputsOf(g) {
		v := c.find(l, new(store.Depth)).Var()
		if v != 0 && v != a.Var() && v != b.Var() && !slices.Contains(c.splits, v) {
			c.splits = append(c.splits, v)
		}
	}
}

func (c *closure) derive(clause []cnf.Lit, depth store.Depth) {
	c.lits = append(c.lits[:0], clause...)
	c.logCases(c.splits, depth)
	c.Derive(store.Clause{Depth: depth}, c.lits)
	c.dropCases(c.splits, depth)
}

// logCases proves lits with each value of the first of splits. With values for
// all of them, the gates propagate their outputs.
func (c *closure) logCases(splits []cnf.Var, depth store.Depth) {
	if len(splits) == 0 {
		return
	}
	for sign := range cnf.Lit(2) {
		c.lits = append(c.lits, splits[0].Pos()+sign)
		c.logCases(splits[1:], depth)
		c.LogAdd(c.lits, depth)
		c.dropCases(splits[1:], depth)
		c.lits = c.lits[:len(c.lits)-1]
	}
}

func (c *closure) dropCases(splits []cnf.Var, depth store.Depth) {
	if len(splits) > 0 && len(c.lits) > 0 && !c.Refuted {
		c.LogDelete(append(c.lits, splits[0].Pos()), depth)
		c.LogDelete(append(c.lits, splits[0].Neg()), depth)
	}
}

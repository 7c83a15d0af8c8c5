package cdcl

import (
	"math"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// queue orders the decisions of focused mode (VMTF): the variable bumped last
// comes first. It is a ring through the unused variable 0.
type queue struct {
	links []link
	clock uint32
	// No variable ahead of next is open. nextStamp is its stamp.
	next      cnf.Var
	nextStamp uint32
}

type link struct {
	older, newer cnf.Var
	stamp        uint32
}

func (q *queue) init(vars int) {
	q.links, q.clock = raw.Zeros[link](vars+1), 0
	for v := range vars {
		q.append(cnf.Var(v + 1))
	}
	q.rewind()
}

// arrange rebuilds the queue from all variables, the front one first.
func (q *queue) arrange(order []cnf.Var) {
	q.links = raw.Reserve(q.links[:0], len(order)+1)[:len(order)+1]
	q.links[0], q.clock = link{}, 0
	for i := len(order) - 1; i >= 0; i-- {
		q.append(order[i])
	}
	q.rewind()
}

// order returns all variables, the front one first.
func (q *queue) order() []cnf.Var {
	order := raw.Zeros[cnf.Var](len(q.links))[:0]
	for v := q.links[0].older; v != 0; v = q.links[v].older {
		order = append(order, v)
	}
	return order
}

func (q *queue) rewind() { q.next, q.nextStamp = q.links[0].older, q.clock }

func (q *queue) append(v cnf.Var) {
	ring := raw.At(q.links, 0)
	q.clock++
	*raw.At(q.links, v) = link{older: ring.older, stamp: q.clock}
	raw.At(q.links, ring.older).newer = v
	ring.older = v
}

// moveToFront bumps an assigned variable.
func (q *queue) moveToFront(v cnf.Var) {
	if q.clock == math.MaxUint32 {
		q.arrange(q.order())
	}
	old := *raw.At(q.links, v)
	raw.At(q.links, old.older).newer = old.newer
	raw.At(q.links, old.newer).older = old.older
	q.append(v)
	if v == q.next {
		q.nextStamp = q.clock
	}
}

// release notes that v is open again.
func (q *queue) release(v cnf.Var) {
	if stamp := raw.At(q.links, v).stamp; stamp > q.nextStamp {
		q.next, q.nextStamp = v, stamp
	}
}

// best returns the frontmost open variable. There must be one.
func (q *queue) best(values []int8) cnf.Var {
	v := q.next
	for *raw.At(values, v.Pos()) != 0 {
		v = raw.At(q.links, v).older
	}
	q.next, q.nextStamp = v, raw.At(q.links, v).stamp
	return v
}

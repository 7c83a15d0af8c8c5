package optimise

// Sums are encoded in unary, and only in the direction that an upper bound needs. Each output gets its clauses when it is first used.

import (
	"math/bits"

	"github.com/lasolve/lasolve/engine/cnf"
)

// number is a count from 0 to size. It has a literal for each k from 1 that is true if the count is at least k.
type number struct {
	size    int
	outputs []cnf.Lit
	define  func(k int) cnf.Lit
}

func (n *number) atLeast(k int) cnf.Lit {
	if k > len(n.outputs) {
		n.outputs = append(n.outputs, make([]cnf.Lit, k-len(n.outputs))...)
	}
	if n.outputs[k-1] == 0 {
		n.outputs[k-1] = n.define(k)
	}
	return n.outputs[k-1]
}

func single(l cnf.Lit) *number { return &number{size: 1, outputs: []cnf.Lit{l}} }

// every returns the number whose outputs are those of n from first on, in steps.
func (n *number) every(first, step int) *number {
	return &number{size: max(0, (n.size-first+step)/step), define: func(k int) cnf.Lit { return n.atLeast(first + step*(k-1)) }}
}

// encoder adds numbers up, as far as most.
type encoder struct {
	*cnf.Formula
	most int
	// direct is the greatest product of two sizes for which a sum is a totalizer's node (Bailleux and Boufkhad, 2003).
	// A larger one is Batcher's odd-even merge of smaller ones (Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell, 2013).
	direct int
}

func (e encoder) total(parts []*number) *number {
	switch len(parts) {
	case 0:
		return &number{}
	case 1:
		return parts[0]
	}
	return e.sum(e.total(parts[:len(parts)/2]), e.total(parts[len(parts)/2:]))
}

func (e encoder) sum(a, b *number) *number {
	if a.size == 0 {
		return b
	} else if b.size == 0 {
		return a
	}
	n := &number{size: min(a.size+b.size, e.most)}
	if a.size <= e.direct/b.size {
		n.define = func(k int) cnf.Lit {
			output := e.NewLit()
			for i := max(0, k-b.size); i <= min(k, a.size); i++ {
				e.implyIfReached(output, a, i, b, k-i)
			}
			return output
		}
		return n
	}
	// The odd outputs count as many as the even ones, or up to two more.
	odd, even := e.sum(a.every(1, 2), b.every(1, 2)), e.sum(a.every(2, 2), b.every(2, 2))
	n.define = func(k int) cnf.Lit {
		if k == 1 {
			return odd.atLeast(1)
		}
		output := e.NewLit()
		if k%2 == 1 {
			e.implyIfReached(output, odd, k/2+1, even, k/2)
		} else {
			e.implyIfReached(output, odd, k/2+1, even, 0)
			e.implyIfReached(output, odd, 0, even, k/2)
		}
		return output
	}
	return n
}

// implyIfReached makes output true if a is at least i and b at least j.
func (e encoder) implyIfReached(output cnf.Lit, a *number, i int, b *number, j int) {
	switch {
	case i > a.size || j > b.size:
	case i == 0:
		e.Add(output, b.atLeast(j).Not())
	case j == 0:
		e.Add(output, a.atLeast(i).Not())
	default:
		e.Add(output, a.atLeast(i).Not(), b.atLeast(j).Not())
	}
}

// weighted is a part of a linear sum.
type weighted struct {
	*number
	weight uint64
}

// watchdog bounds a linear sum by any value (Paxian, Reimer and Becker, "Dynamic Polynomial Watchdog Encoding", 2018).
// It counts each bit of the weights apart, with half the count of the bit below. The tares raise a bound to just under a multiple of the top bit.
type watchdog struct {
	top   *number
	tares []cnf.Lit
}

// newWatchdog serves bounds up to the one given.
func (e encoder) newWatchdog(parts []weighted, bound uint64) *watchdog {
	topBit := 0
	for _, p := range parts {
		topBit = max(topBit, bits.Len64(p.weight)-1)
	}
	w := &watchdog{top: &number{}}
	for bit := range topBit + 1 {
		var counted []*number
		for _, p := range parts {
			if p.weight>>bit&1 != 0 {
				counted = append(counted, p.number)
			}
		}
		if bit < topBit {
			w.tares = append(w.tares, e.NewLit())
			counted = append(counted, single(w.tares[bit]))
		}
		e.most = int(min((bound|(1<<topBit-1))>>bit, cnf.MaxVars) + 1)
		w.top = e.sum(e.total(counted), w.top.every(2, 2))
	}
	return w
}

// atMost returns literals that can all be true just if the sum is at most bound.
func (w *watchdog) atMost(bound uint64) (lits []cnf.Lit) {
	multiples := bound >> len(w.tares)
	if multiples >= uint64(w.top.size) {
		return nil
	}
	lits = append(lits, w.top.atLeast(int(multiples)+1).Not())
	for bit, tare := range w.tares {
		lits = append(lits, tare^cnf.Lit(bound>>bit&1))
	}
	return lits
}

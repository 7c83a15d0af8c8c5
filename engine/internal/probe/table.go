package probe

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// Table holds a fixed list for each literal.
type Table[T any] struct {
	first []uint32
	items []T
}

// NewTable calls fill twice: to measure the lists, and to write them.
func NewTable[T any](literals int, fill func(put func(cnf.Lit, T))) Table[T] {
	first := raw.Zeros[uint32](literals + 2)
	fill(func(l cnf.Lit, _ T) { first[l+2]++ })
	for l := 1; l < len(first); l++ {
		first[l] += first[l-1]
	}
	items := raw.Zeros[T](int(first[len(first)-1]))
	fill(func(l cnf.Lit, item T) {
		items[first[l+1]] = item
		first[l+1]++
	})
	return Table[T]{first, items}
}

// Of returns the list of l.
func (t Table[T]) Of(l cnf.Lit) []T { return t.items[t.first[l]:t.first[l+1]] }

// Len counts the items of all lists.
func (t Table[T]) Len() int { return len(t.items) }

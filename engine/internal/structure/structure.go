// Package structure finds constraints that an encoding has spread over many
// clauses, and reasons with them in ways that resolution cannot do briefly.
//
// Each technique takes a store whose tags are all 0 and whose clauses hold no
// fixed literal. It works for about budget ticks at most, returns the ticks that
// it used, and may leave units unpropagated.
package structure

import (
	"github.com/lasolve/lasolve/engine/internal/store"
)

// meter counts effort against a budget.
type meter struct{ ticks, budget int64 }

// wordsPerTick is how many array elements, read in order, make a tick.
const wordsPerTick = 8

func (m *meter) charge(ticks int) { m.ticks += int64(ticks) }

// scan charges for reading words in order.
func (m *meter) scan(words int) { m.ticks += int64(1 + words/wordsPerTick) }

func (m *meter) spent() bool { return m.ticks >= m.budget }

// affords reports whether the budget covers some passes over all clauses. A
// technique that cannot finish its recovery does not begin it.
func (m *meter) affords(passes int, s *store.Store) bool {
	return m.ticks+int64(passes*len(s.Words)/wordsPerTick) < m.budget
}

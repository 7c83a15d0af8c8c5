package simplify

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
)

// lists keeps one list for each literal in a single array, without pointers.
// They are filled in two passes: expect, then allocate and push. A list that
// outgrows its room moves to the end of the array.
type lists[T any] struct {
	spans []span
	pool  []T
}

type span struct{ start, size, room uint32 }

func newLists[T any](literals int) lists[T] { return lists[T]{spans: raw.Zeros[span](literals)} }

func (t *lists[T]) expect(l cnf.Lit) { t.spans[l].room++ }

// allocate makes the expected room, and spare percent more for lists that move.
func (t *lists[T]) allocate(spare int) {
	total := 0
	for i := range t.spans {
		t.spans[i].start = uint32(total)
		total += int(t.spans[i].room)
	}
	t.pool = raw.Reserve(t.pool, total+total/100*spare)[:total]
}

// of returns the list of l. It is valid until the next push.
func (t *lists[T]) of(l cnf.Lit) []T {
	s := &t.spans[l]
	return t.pool[s.start : s.start+s.size]
}

func (t *lists[T]) size(l cnf.Lit) int { return int(t.spans[l].size) }

func (t *lists[T]) truncate(l cnf.Lit, size int) { t.spans[l].size = uint32(size) }

func (t *lists[T]) push(l cnf.Lit, element T) {
	s := &t.spans[l]
	if s.size == s.room {
		t.move(s)
	}
	t.pool[s.start+s.size] = element
	s.size++
}

func (t *lists[T]) move(s *span) {
	end, room := len(t.pool), int(s.room+s.room/2+4)
	t.pool = raw.Reserve(t.pool, room)[:end+room]
	copy(t.pool[end:], t.pool[s.start:s.start+s.size])
	s.start, s.room = uint32(end), uint32(room)
}

package scheduler

import (
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// mostQueries bounds the list of one incarnation.
const mostQueries = 256

// queries tracks the cubes of an iCNF file. They are given out in runs, because
// neighbours share most of their literals and of their learned clauses.
type queries struct {
	done    []bool
	left    int
	waiting []int
}

func newQueries(count int, answered []bool) queries {
	q := queries{done: make([]bool, count), left: count}
	for number := range count {
		if number < len(answered) && answered[number] {
			q.answer(number)
		} else {
			q.waiting = append(q.waiting, number)
		}
	}
	return q
}

func (q *queries) putBack(numbers []int) {
	if len(numbers) > 0 {
		q.waiting = append(numbers, q.waiting...)
	}
}

func (q *queries) isDone(number int) bool { return q.done[number] }

// answer reports whether a query had no answer before.
func (q *queries) answer(number int) bool {
	if number >= len(q.done) || q.done[number] {
		return false
	}
	q.done[number] = true
	q.left--
	return true
}

// planQueries tops up each list before it runs out. At the end, an incarnation
// with nothing to do joins in on another's last query.
func (s *Scheduler) planQueries() {
	q := &s.queries
	share := max(1, min(mostQueries, len(q.waiting)/(2*len(s.members)+1)))
	var changed []*member
	for _, m := range s.members {
		before := len(m.queries)
		m.queries = slices.DeleteFunc(m.queries, q.isDone)
		isChanged := len(m.queries) < before
		for short := len(m.queries) <= share/2; short && len(m.queries) < share && len(q.waiting) > 0; q.waiting = q.waiting[1:] {
			if !q.isDone(q.waiting[0]) {
				m.queries, isChanged = append(m.queries, q.waiting[0]), true
			}
		}
		if isChanged || len(m.queries) == 0 {
			changed = append(changed, m)
		}
	}
	for _, m := range changed {
		if len(m.queries) == 0 {
			busiest := slices.MaxFunc(s.members, func(a, b *member) int { return len(a.queries) - len(b.queries) })
			m.queries = append(m.queries, busiest.queries[max(0, len(busiest.queries)-1):]...)
		}
		var asked []engine.Query
		for _, number := range m.queries {
			asked = append(asked, engine.Query{Number: number, Cube: s.goal.Cubes[number]})
		}
		if asked != nil {
			s.order(m, protocol.Order{Queries: asked})
		}
	}
}

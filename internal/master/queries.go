package master

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
)

// Questions are what a run asks about cubes, in place of searching the root.
type Questions struct {
	// Cubes are the queries. Replied hears each answer, perhaps more than once.
	Cubes   [][]cnf.Lit
	Replied func(engine.Reply) error
}

func (m *Master) takeReplies(replies []engine.Reply) {
	for _, reply := range replies {
		if m.err == nil && reply.Number < len(m.config.Cubes) {
			m.err = m.config.Replied(reply)
		}
	}
}

func (m *Master) queriesFor(numbers []int) (queries []engine.Query) {
	for _, number := range numbers {
		queries = append(queries, engine.Query{Number: number, Cube: m.config.Cubes[number]})
	}
	return queries
}

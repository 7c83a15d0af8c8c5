package transport

import (
	"math"

	"github.com/lasolve/lasolve/engine"
)

func (c *coder) query(q *engine.Query) {
	number(c, &q.Number, math.MaxInt32)
	c.lits(&q.Cube)
}

func (c *coder) reply(r *engine.Reply) {
	number(c, &r.Number, math.MaxInt32)
	blob(c, &r.Model)
}

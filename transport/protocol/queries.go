package protocol

import (
	"math"
	"math/big"

	"github.com/lasolve/lasolve/engine"
)

func (c *coder) query(q *engine.Query) {
	number(c, &q.Number, math.MaxInt64)
	number(c, &q.Wanted, uint64(engine.ModelCount))
	part := engine.Part{Cube: q.Cube, Forks: q.Forks}
	codePart(&part, c)
	q.Cube, q.Forks = part.Cube, part.Forks
	c.flag(&q.Share)
	number(c, &q.Taken, math.MaxInt64)
}

func (c *coder) reply(r *engine.Reply) {
	number(c, &r.Number, math.MaxInt64)
	blob(c, &r.Model)
	c.lits(&r.Failed)
	optional(c, &r.Progress, codeModelProgress)
}

func codePart(p *engine.Part, c *coder) {
	c.lits(&p.Cube)
	words(c, &p.Forks, 0, math.MaxUint32)
	for i, fork := range p.Forks {
		c.require(uint64(fork) < uint64(len(p.Cube)) && (i == 0 || p.Forks[i-1] < fork), "a fork is out of place")
	}
}

func codeModelProgress(h *engine.ModelProgress, c *coder) {
	var count []byte
	if !c.reading() {
		count = h.Count.Bytes()
	}
	blob(c, &count)
	if c.reading() {
		h.Count = new(big.Int).SetBytes(count)
	}
	list(c, &h.Found, func(found *engine.Implicant) {
		blob(c, &found.Model)
		c.variables(&found.Free)
	})
	optional(c, &h.Given, codePart)
	optional(c, &h.Rest, codePart)
}

package sharing

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Pool keeps a node's units for good. Its other clauses stand in two queues, so
// that a stream of fair ones does not push out the good ones.
type Pool struct {
	name   cnf.Var
	queues [3]queue
}

const (
	units = iota
	good
	fair
)

// Mark is a moment in the life of a pool: the words that each queue had taken. Its zero value is the beginning.
type Mark [3]int

// add returns the queue that has grown, unless it is that of the units.
func (p *Pool) add(c protocol.Clause) *queue {
	q := &p.queues[fair]
	switch {
	case len(c.Lits) == 1:
		p.queues[units].push(c)
		return nil
	case c.Glue <= 2:
		q = &p.queues[good]
	}
	q.push(c)
	return q
}

// Now returns the present mark.
func (p *Pool) Now() (now Mark) {
	for i, q := range p.queues {
		now[i] = q.popped + len(q.words)
	}
	return now
}

// Since returns the clauses that have come after a mark, but for those from except, and moves the mark up.
func (p *Pool) Since(mark *Mark, except protocol.ID) (clauses []protocol.Clause) {
	for i, q := range p.queues {
		for q.words = q.words[max(0, mark[i]-q.popped):]; len(q.words) > 0; {
			if c := q.pop(); c.From != except || except == 0 {
				// It loses its sender, since a new job in that lane wants it too.
				clauses = append(clauses, protocol.Clause{Lits: c.Lits, Glue: c.Glue})
			}
		}
	}
	*mark = p.Now()
	return clauses
}

// Clauses returns all that a pool has. A nil pool has none.
func (p *Pool) Clauses() []protocol.Clause {
	if p == nil {
		return nil
	}
	return p.Since(&Mark{}, 0)
}

// Units returns the units among them.
func (p *Pool) Units() []protocol.Clause {
	if p == nil {
		return nil
	}
	mark := p.Now()
	mark[units] = 0
	return p.Since(&mark, 0)
}

// queue holds each clause as its size, its glue, its sender and its literals, which
// leaves the garbage collector nothing to follow.
type queue struct {
	words  []cnf.Lit
	popped int
}

func (q *queue) push(c protocol.Clause) {
	q.words = append(append(q.words, cnf.Lit(len(c.Lits))<<8|cnf.Lit(c.Glue), cnf.Lit(c.From)), c.Lits...)
}

func (q *queue) pop() protocol.Clause {
	words := q.words
	end := 2 + int(words[0]>>8)
	q.words, q.popped = words[end:], q.popped+end
	return protocol.Clause{Lits: words[2:end:end], Glue: uint8(words[0]), From: protocol.ID(words[1])}
}

package incarnation

import (
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/transport/protocol"
)

// checker checks a job's steps on the spot, or keeps them for the master to check.
type checker struct {
	check.Search
	sends bool
	steps []steps.Word

	stopwatch *shared.Stopwatch
}

func (c *checker) Take(words []steps.Word) {
	defer c.stopwatch.Switch(c.stopwatch.Switch(shared.Check))
	if c.sends {
		c.steps = append(c.steps, words...)
	} else {
		c.Search.Take(words)
	}
}

// size counts the words that wait for a report.
func (c *checker) size() int { return len(c.steps) + c.Size() }

func (c *checker) fill(r *protocol.Report) {
	if c.sends {
		r.Steps, c.steps = c.steps, c.steps[:0]
		return
	}
	var flaw error
	r.Steps, flaw = c.Summary()
	if flaw != nil {
		r.Flaw = flaw.Error()
	}
}

// checkerFor returns the checker with that number, set up for the epoch.
func (in *Incarnation) checkerFor(number int) *checker {
	c, s := &in.checkers[number], in.setup
	c.sends, c.WritesLines, c.stopwatch = s.SendsSteps, s.WritesLines, in.host.Stopwatch
	if !s.Grows {
		c.Base = check.Base{Formula: &s.Base, Names: s.Names}
	}
	return c
}

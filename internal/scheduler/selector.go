package scheduler

import (
	"fmt"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport"
)

// selector divides the ticks between the root's search and lookahead's tree. Search gives
// no estimate of what it has left, so it is taken to need a multiple of what it has had.
type selector struct {
	// share is the tree's part of all ticks, out of transport.FullWeight.
	share int
	// ticks is the search so far, and signs its latest.
	ticks      int64
	signs      engine.Signs
	reviewAt   int64
	said       string
	toldOfRest bool
}

const (
	probeShare = 40
	// Beyond this many literals, lookahead costs a second copy of a large formula, and sees little.
	largeBase = 500_000
)

// searched takes a search's report, and says whether a review is due.
func (c *selector) searched(ticks int64, signs engine.Signs) (due bool) {
	c.ticks, c.signs = c.ticks+ticks, signs
	return c.ticks >= c.reviewAt
}

func (c *selector) method() engine.Method {
	if c.signs.Walking {
		return engine.March
	}
	return engine.Conquer
}

// review sets the share, and returns what to say if the choice has changed.
func (c *selector) review(o *Options, p *pace) string {
	c.reviewAt = max(c.ticks+c.ticks/4, o.WarmUpTicks, 1)
	choice, why := "", ""
	switch {
	case c.ticks < max(o.WarmUpTicks, 1):
	case o.Literals > largeBase:
		choice, why = "search", "the base is too large for lookahead"
	case p.ticks == 0:
		c.share = probeShare
	case p.overdue() || p.remaining > float64(8*c.ticks):
		c.share, choice, why = probeShare, "search", "lookahead's tree has no end in sight"
	default:
		c.share, choice, why = transport.FullWeight, "the tree", "lookahead's tree has an end in sight"
	}
	if choice == "" || choice == c.said {
		return ""
	}
	c.said = choice
	return fmt.Sprintf("auto: %s, because %s", choice, why)
}

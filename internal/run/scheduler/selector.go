package scheduler

import (
	"fmt"
	"math"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// selector divides the ticks between the root's search and lookahead's tree. The
// tree's pace predicts its end. Search gives no estimate, so it is taken to need
// a multiple of what it has had.
type selector struct {
	// share is the tree's part of all ticks, out of protocol.FullWeight.
	share int
	// ticks is the search so far, and signs its latest.
	ticks int64
	signs engine.Signs
	// glueShare is glue over decision level, summed over gluedTicks.
	glueShare  float64
	gluedTicks int64
	// fewest is the least number of false clauses that local search has reached, at improvedAt ticks.
	fewest     int
	improvedAt int64

	// endAtVerdict is the tree's predicted end when it got its present share. If the end
	// recedes and the tree loses that share, its predictions are doubted until search has had retryAt ticks.
	endAtVerdict float64
	retryAt      int64

	// While the verdict is for search, the tree has a look until lookEnd, and the next from nextLook.
	lookEnd, nextLook int64
	// branchesDropped says that dropBranches has acted since searches last began to partition. Acting after each look would undo their work.
	branchesDropped bool

	reviewAt                int64
	said                    verdict
	toldOfRest, toldOfParts bool
}

type verdict uint8

const (
	undecided verdict = iota
	bySearch
	byBoth
	byTree
)

const (
	// The first look at the tree gets a larger share. Later ones only keep the estimate current.
	firstLookShare, probeShare = 150, 30
	// A tree's first estimates are often far too high, so it is looked at for so many times the warm-up.
	firstLookEnd = 16
	// Search keeps a little, for a model may turn up at any time.
	mostShare = 970
	// Beyond this many literals, lookahead costs another copy of a large formula, and sees little.
	largeBase = 500_000
	// Preparing the tree costs ticks for each literal, so a larger base is searched for longer first.
	warmUpPerLiteral = 5e-6
)

// searched takes a search's report, and says whether a review is due.
func (c *selector) searched(ticks int64, signs engine.Signs) (due bool) {
	c.ticks += ticks
	// A search that is only ever stable has no averages.
	if signs.Level > 0 {
		c.signs.Glue, c.signs.Level = signs.Glue, signs.Level
		c.glueShare, c.gluedTicks = c.glueShare+float64(ticks)*signs.Glue/signs.Level, c.gluedTicks+ticks
	}
	c.signs.Walking = c.signs.Walking || signs.Walking
	if signs.Unsatisfied > 0 && (c.fewest == 0 || signs.Unsatisfied < c.fewest) {
		c.fewest, c.improvedAt = signs.Unsatisfied, c.ticks
	}
	return c.ticks >= c.reviewAt
}

// method leaves out CDCL where it learns nothing of use.
func (c *selector) method() engine.Method {
	if c.signs.Walking {
		return engine.March
	}
	return engine.Conquer
}

// review sets the share, and returns what to say if the verdict has changed.
func (c *selector) review(o *options.Options, literals int, p *pace, incarnations int) string {
	warmUp := int64(float64(o.WarmUpTicks) * max(1, float64(literals)*warmUpPerLiteral))
	if c.signs.Walking {
		warmUp /= 12
	}
	if c.ticks <= warmUp {
		return ""
	}
	c.reviewAt = c.ticks + c.ticks/8
	share, verdict, why := c.judge(o, literals, p, incarnations)
	if verdict == bySearch && literals <= largeBase {
		share = c.lookShare(o)
	}
	c.share = share
	if verdict == undecided || verdict == c.said {
		return ""
	}
	c.endAtVerdict = p.end()
	if verdict == bySearch && c.said != undecided {
		c.retryAt = 4 * c.ticks
	}
	c.said = verdict
	tree := map[engine.Method]string{engine.March: "lookahead", engine.Conquer: "cube-and-conquer"}[c.method()]
	search := map[bool]string{false: "CDCL", true: "local search and CDCL"}[c.signs.Walking]
	return fmt.Sprintf("auto: %s, because %s", [...]string{bySearch: search, byBoth: tree + " beside " + search, byTree: tree}[verdict], why)
}

// lookShare backs off from a tree that search has won against. A look begins when the search has grown fourfold, and
// lasts as its square root does, so the tree's share falls towards nothing. Between two looks it holds no solver.
func (c *selector) lookShare(o *options.Options) int {
	first := firstLookEnd * o.WarmUpTicks
	if c.ticks >= max(c.nextLook, 4*first) {
		c.nextLook, c.lookEnd = 4*c.ticks, c.ticks+int64(math.Sqrt(float64(c.ticks)*float64(first)))
	}
	if end := max(c.lookEnd, first); c.ticks < end {
		c.reviewAt = min(c.reviewAt, end)
		if !c.signs.Walking && 2*c.signs.Glue <= c.signs.Level {
			// Where CDCL learns well, the tree seldom comes back.
			return probeShare / 3
		}
		return probeShare
	}
	return 0
}

// partitions reports whether the search has proved long, and the formula is one that a search of each part can load and suits.
func (c *selector) partitions(o *options.Options, literals int) bool {
	return c.said == bySearch && c.ticks >= firstLookEnd*o.WarmUpTicks && !c.signs.Walking && literals <= 4*largeBase
}

// judge holds the rules. The first that applies decides.
func (c *selector) judge(o *options.Options, literals int, p *pace, incarnations int) (share int, v verdict, why string) {
	random, allowed := c.signs.Walking, c.patience()*float64(c.ticks)
	// Sharing searches gain about the square root of their number, and the tree in proportion.
	hedge := max(protocol.FullWeight/2, int(protocol.FullWeight*(1-1/math.Sqrt(2*float64(incarnations)))))
	switch {
	case literals > largeBase:
		return 0, bySearch, "the formula is too large for lookahead"
	case random && 24*p.ticks <= o.WarmUpTicks:
		return hedge, undecided, ""
	case !random && 8*p.ticks <= o.WarmUpTicks:
		return firstLookShare, undecided, ""
	case c.said == byTree && p.end() <= 3*c.endAtVerdict:
		return mostShare, byTree, ""
	case p.remaining() > 1000*allowed:
		return 0, bySearch, "lookahead's tree has no end in sight"
	case p.remaining() > allowed && c.said != byBoth:
		return 0, bySearch, "lookahead's tree would take far longer than the search so far"
	case random && (2*c.improvedAt > c.ticks || p.remaining() > 16*float64(c.ticks)):
		return hedge, byBoth, "the formula looks random, its tree has an end in sight, and local search may yet win"
	case random:
		return mostShare, byTree, "the formula looks random, its tree has an end in sight, and local search has stalled"
	case c.ticks < 4*o.WarmUpTicks:
		// On a formula that is over this soon, cubes gain too little to make up for a wrong guess.
		return probeShare, undecided, ""
	case c.doubts(p) && (!c.learnsLittle() || p.remaining() > allowed):
		return 0, bySearch, "the end of lookahead's tree keeps receding"
	case p.ticks < 3*o.WarmUpTicks || p.remaining() > 8*float64(p.ticks) || !p.steady():
		return hedge, byBoth, "lookahead's tree has an end in sight"
	case 2*c.improvedAt > c.ticks:
		return hedge, byBoth, "lookahead's tree has an end in sight, and local search is getting closer"
	}
	return mostShare, byTree, "lookahead's tree is being refuted at a steady pace"
}

// doubts reports whether the tree's predicted end has moved too much to go by.
func (c *selector) doubts(p *pace) bool {
	return c.said != byBoth && !p.steady() || c.said >= byBoth && p.end() > 2.5*c.endAtVerdict || c.ticks < c.retryAt
}

// learnsLittle goes by the whole search, since any formula has spells of high glue.
func (c *selector) learnsLittle() bool { return c.glueShare > 0.65*float64(c.gluedTicks) }

// patience is the work, as a multiple of the search so far, that the tree may still need to be worth it.
func (c *selector) patience() float64 {
	switch {
	case c.signs.Walking:
		return 1000
	case 2*c.signs.Glue > c.signs.Level:
		// A learned clause rests on most of the decisions, so it prunes little beyond its own branch.
		return 16
	}
	return 4
}

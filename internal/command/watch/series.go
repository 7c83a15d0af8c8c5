package watch

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/sharing"
)

const (
	mostMoments = 160
	// Rates are taken over rateWindow, and the time left over at least paceWindow.
	rateWindow, paceWindow = 3 * second, 2 * second
)

// course is how the counts have moved, over all searches of a run.
type course struct {
	totals totals
	// recent has the samples of the rate's window, the latest last.
	recent []moment
	// history spans the whole run, with at least spacing between two moments.
	history []moment
	spacing millis

	searchBegan millis
	honest      bool
	honestSince millis
}

type totals struct {
	Work    engine.Stats `json:"work"`
	Lost    int64        `json:"lost"`
	Offered int64        `json:"offered"`
	// Relayed counts clauses by the depth of their tag.
	Relayed [len(sharing.Stats{}.ByDepth)]int64 `json:"relayed"`
}

type moment struct {
	At        millis  `json:"at"`
	Conflicts int64   `json:"conflicts"`
	Branches  int64   `json:"branches"`
	Memory    int64   `json:"memory"`
	Refuted   float64 `json:"refuted"`
}

func (c *course) beginSearch(now millis) {
	c.searchBegan, c.honest = now, false
}

func (c *course) sample(now millis, stats master.Stats, refuted float64, honest bool) {
	c.totals = totals{Work: stats.Work, Lost: int64(stats.Lost), Offered: stats.Sharing.Offered, Relayed: stats.Sharing.ByDepth}
	if honest && !c.honest {
		c.honestSince = now
	}
	c.honest = honest

	m := moment{now, c.totals.Work.Conflicts, c.totals.Work.LookaheadNodes, stats.Memory, fraction(refuted)}
	for len(c.recent) > 1 && now-c.recent[1].At >= rateWindow {
		c.recent = c.recent[1:]
	}
	c.recent = append(c.recent, m)
	c.remember(m)
}

func (c *course) remember(m moment) {
	if len(c.history) > 0 && m.At-c.history[len(c.history)-1].At < c.spacing {
		return
	}
	if c.history = append(c.history, m); len(c.history) > mostMoments {
		c.history = c.history[:mostMoments/2+1]
		for i := range c.history {
			c.history[i] = c.history[:mostMoments+1][2*i]
		}
		c.spacing = (m.At - c.history[0].At) / (mostMoments / 2)
	}
}

func (c *course) latest() moment {
	if len(c.recent) == 0 {
		return moment{}
	}
	return c.recent[len(c.recent)-1]
}

// rates returns the conflicts and lookahead's branches a second.
func (c *course) rates() (conflicts, branches float64) {
	last := c.latest()
	if len(c.recent) == 0 || last.At == c.recent[0].At {
		return 0, 0
	}
	first := c.recent[0]
	seconds := (last.At - first.At).seconds()
	return float64(last.Conflicts-first.Conflicts) / seconds, float64(last.Branches-first.Branches) / seconds
}

// secondsLeft carries on the pace of the search's later half, if the scheduler vouches
// for it and it is steady: in a lopsided tree it dwindles. It is 0 if unknown.
func (c *course) secondsLeft() float64 {
	last := c.latest()
	first := c.momentFrom(max(c.honestSince, (c.searchBegan+last.At)/2))
	middle := c.momentFrom((first.At + last.At) / 2)
	earlier, later := pace(first, middle), pace(middle, last)
	if steady := later > earlier/2 && earlier > later/2; !c.honest || !steady || last.At-first.At < paceWindow {
		return 0
	}
	return math.Ceil((1 - last.Refuted) / pace(first, last))
}

// momentFrom returns the first moment that is not before at.
func (c *course) momentFrom(at millis) moment {
	if i := slices.IndexFunc(c.history, func(m moment) bool { return m.At >= at }); i >= 0 {
		return c.history[i]
	}
	return c.latest()
}

// pace returns the share that was refuted a second.
func pace(from, to moment) float64 {
	return (to.Refuted - from.Refuted) / max(to.At-from.At, 1).seconds()
}

func (m millis) seconds() float64 { return float64(m) / float64(second) }

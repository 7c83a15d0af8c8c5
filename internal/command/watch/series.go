package watch

import (
	"math"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/sharing"
)

const (
	mostSamples = 160
	// Rates are taken over rateWindow, and the time left over at least paceWindow.
	rateWindow, paceWindow = 3 * second, 2 * second
)

// series is the counts over time, for all searches of a run.
type series struct {
	totals totals
	bounds bounds
	// recent has the samples of the rate's window, the latest last.
	recent []sample
	// history spans the whole run, with at least spacing between two samples.
	history []sample
	spacing millis

	searchBegan millis
	// reliable says that the scheduler takes the refuted share for a fair measure of the work done.
	reliable      bool
	reliableSince millis
}

type totals struct {
	Work    engine.Stats `json:"work"`
	Lost    int64        `json:"lost"`
	Offered int64        `json:"offered"`
	// Relayed counts clauses by the depth of their tag.
	Relayed [len(sharing.Stats{}.ByDepth)]int64 `json:"relayed"`
}

type sample struct {
	At        millis  `json:"at"`
	Conflicts int64   `json:"conflicts"`
	Branches  int64   `json:"branches"`
	Memory    int64   `json:"memory"`
	Refuted   float64 `json:"refuted"`
	bounds
}

// bounds are those of an objective, in decimal, since JavaScript would round them. One that is not known is empty.
type bounds struct {
	Lower string `json:"lower,omitempty"`
	Upper string `json:"upper,omitempty"`
}

func (s *series) beginSearch(now millis) {
	s.searchBegan, s.reliable = now, false
}

func (s *series) add(now millis, stats master.Stats, refuted float64, reliable bool) {
	s.totals = totals{Work: stats.Work, Lost: int64(stats.Lost), Offered: stats.Sharing.Offered, Relayed: stats.Sharing.ByDepth}
	if reliable && !s.reliable {
		s.reliableSince = now
	}
	s.reliable = reliable

	m := sample{now, s.totals.Work.Conflicts, s.totals.Work.LookaheadNodes, stats.Memory, fraction(refuted), s.bounds}
	for len(s.recent) > 1 && now-s.recent[1].At >= rateWindow {
		s.recent = s.recent[1:]
	}
	s.recent = append(s.recent, m)
	s.remember(m)
}

// remember adds to the history, and drops every second sample once that is full.
func (s *series) remember(m sample) {
	if len(s.history) > 0 && m.At-s.history[len(s.history)-1].At < s.spacing {
		return
	}
	s.history = append(s.history, m)
	if len(s.history) > mostSamples {
		s.history = s.history[:mostSamples/2+1]
		for i := range s.history {
			s.history[i] = s.history[:mostSamples+1][2*i]
		}
		s.spacing = (m.At - s.history[0].At) / (mostSamples / 2)
	}
}

func (s *series) latest() sample {
	if len(s.recent) == 0 {
		return sample{}
	}
	return s.recent[len(s.recent)-1]
}

// rates returns the conflicts and lookahead's branches a second.
func (s *series) rates() (conflicts, branches float64) {
	last := s.latest()
	if len(s.recent) == 0 || last.At == s.recent[0].At {
		return 0, 0
	}
	first := s.recent[0]
	seconds := (last.At - first.At).seconds()
	return float64(last.Conflicts-first.Conflicts) / seconds, float64(last.Branches-first.Branches) / seconds
}

// secondsLeft extrapolates the pace of the search's later half. It is 0 unless the refuted
// share is reliable and the pace is steady, which it is not in a lopsided tree.
func (s *series) secondsLeft() float64 {
	last := s.latest()
	first := s.sampleFrom(max(s.reliableSince, (s.searchBegan+last.At)/2))
	middle := s.sampleFrom((first.At + last.At) / 2)
	earlier, later := pace(first, middle), pace(middle, last)
	if steady := later > earlier/2 && earlier > later/2; !s.reliable || !steady || last.At-first.At < paceWindow {
		return 0
	}
	return math.Ceil((1 - last.Refuted) / pace(first, last))
}

// sampleFrom returns the first sample that is not before at.
func (s *series) sampleFrom(at millis) sample {
	if i := slices.IndexFunc(s.history, func(m sample) bool { return m.At >= at }); i >= 0 {
		return s.history[i]
	}
	return s.latest()
}

// pace returns the share that was refuted a second.
func pace(from, to sample) float64 {
	return (to.Refuted - from.Refuted) / max(to.At-from.At, 1).seconds()
}

func (m millis) seconds() float64 { return float64(m) / float64(second) }

package scheduler

// One search of the root stays in each style, so that each style keeps being measured. The others
// move towards the styles whose clauses the rest of the team uses most, for each tick.

import (
	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/transport/protocol"
)

// styleInTeam returns that of one of the first searches. Two that each keep to a mode refute sooner than two that take turns.
func styleInTeam(variant, size int) shared.Style {
	if size == 1 {
		return shared.Mixed
	}
	return [...]shared.Style{shared.StableCHB, shared.Focused, shared.Mixed, shared.FocusedCalm, shared.MixedCHB, shared.Stable}[variant]
}

// styles is the evidence, by style from 1. Each review halves it.
type styles struct {
	ticks, used [shared.Styles]int64
	// searched counts the ticks of all searches of the root.
	searched, reviewAt int64
}

func (s *Scheduler) weighStyles(m *member, ticks int64, signs *engine.Signs) {
	if !m.searchesRoot() {
		return
	}
	e := &s.styles
	e.ticks[m.style-1], e.searched = e.ticks[m.style-1]+ticks, e.searched+ticks
	for i, count := range signs.UsedImports {
		e.used[i] += int64(count)
	}
	s.stale = s.stale || s.stylesDue()
}

// stylesDue waits until each search has had about a dozen reports.
func (s *Scheduler) stylesDue() bool {
	const reports = 12
	return len(s.lanes) > shared.Styles && s.styles.searched > max(s.styles.reviewAt, reports*s.options.ReportTicks*int64(len(s.lanes)))
}

func (s *Scheduler) chooseStyles(searchers []*member) {
	if !s.stylesDue() {
		return
	}
	var movable []*member
	for _, m := range searchers {
		if m.Method == engine.Search && m.Variant >= shared.Styles {
			movable = append(movable, m)
		}
	}
	wanted := s.styles.apportion(len(movable))
	if wanted == [shared.Styles]int{} || !s.options.MoveStyles {
		return
	}
	var surplus []*member
	for _, m := range movable {
		wanted[m.style-1]--
		if wanted[m.style-1] < 0 {
			surplus = append(surplus, m)
		}
	}
	for i, lacking := range wanted {
		for ; lacking > 0; lacking, surplus = lacking-1, surplus[1:] {
			s.Stats.StyleChanges++
			surplus[0].style = shared.Style(i + 1)
			s.order(surplus[0], protocol.Order{})
		}
	}
}

// apportion divides searches by the squares of the styles' yields. Without evidence it gives out none.
func (e *styles) apportion(searches int) (counts [shared.Styles]int) {
	var weights [shared.Styles]float64
	for i := range weights {
		yield := float64(e.used[i]) / float64(max(e.ticks[i], 1))
		weights[i], e.used[i], e.ticks[i] = yield*yield, e.used[i]/2, e.ticks[i]/2
	}
	e.reviewAt = e.searched + e.searched/4
	for range searches {
		best := 0
		for i, weight := range weights {
			// Each style has one search already.
			if weight/float64(counts[i]+2) > weights[best]/float64(counts[best]+2) {
				best = i
			}
		}
		if weights[best] > 0 {
			counts[best]++
		}
	}
	return counts
}

package scheduler

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/transport/protocol"
)

// To find all models, the unsearched assignments lie in disjoint parts,
// each with at most one holder. A progress report is taken whole or not at all: its
// models count, and what it says is left replaces the part. So when a holder is
// lost, its part is exactly what still lacks.

type parts struct {
	open []*part
	// A part gets a new number each time that it is given out.
	lastNumber int
}

type part struct {
	engine.Part
	number int
	holder *member
	// asked says that the holder is to give some of it up.
	asked bool
	// taken counts the holder's implicants, and told those that it knows to be taken.
	taken, told int
}

func (p *part) held() bool { return p.holder != nil && p.holder.node != nil }

// depth is the length of the cube that the part would give up.
func (p *part) depth() int {
	if len(p.Forks) > 0 {
		return int(p.Forks[0])
	}
	return len(p.Cube)
}

func (ps *parts) index(number int) int {
	return slices.IndexFunc(ps.open, func(p *part) bool { return p.number == number && p.held() })
}

// progressed takes progress on a part, and reports whether it counts: only its holder's does.
func (s *Scheduler) progressed(id protocol.ID, number int, h *engine.ModelProgress) bool {
	ps := &s.parts
	at := ps.index(number)
	if at < 0 || ps.open[at].holder.id != id {
		return false
	}
	p := ps.open[at]
	p.taken += len(h.Found)
	if h.Given != nil {
		ps.open, p.asked = append(ps.open, &part{Part: *h.Given}), false
	}
	if h.Rest != nil {
		p.Part = *h.Rest
	} else {
		ps.open = slices.Delete(ps.open, at, at+1)
	}
	s.stale = s.stale || h.Given != nil || h.Rest == nil || len(h.Found) > 0
	return true
}

// planParts gives the largest parts to those that have none, and has the
// holders of the largest give up more, with some in stock so that nobody waits.
func (s *Scheduler) planParts() {
	ps := &s.parts
	slices.SortStableFunc(ps.open, func(a, b *part) int { return cmp.Compare(a.depth(), b.depth()) })
	busy, changed := map[*member]bool{}, map[*part]bool{}
	for _, p := range ps.open {
		busy[p.holder] = true
	}
	idle := slices.DeleteFunc(slices.Clone(s.members), func(m *member) bool { return busy[m] })
	lacking := len(idle) + (len(s.members)+2)/4
	for _, p := range ps.open {
		if !p.held() || p.asked {
			lacking--
		}
		if !p.held() && len(idle) > 0 {
			ps.lastNumber++
			*p, changed[p] = part{Part: p.Part, number: ps.lastNumber, holder: idle[0]}, true
			idle = idle[1:]
		}
	}
	for _, p := range ps.open {
		if lacking > 0 && p.held() && !p.asked {
			lacking, p.asked, changed[p] = lacking-1, true, true
		}
		if changed[p] || p.held() && p.told < p.taken {
			p.told = p.taken
			s.order(p.holder, protocol.Order{Queries: []engine.Query{{Number: p.number, Wanted: s.goal.Wanted, Cube: p.Cube, Forks: p.Forks, Share: p.asked, Taken: p.taken}}})
		}
	}
}

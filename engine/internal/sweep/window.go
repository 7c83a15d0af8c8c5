package sweep

// A window is the top of a pair's cone. It ends, where it can, at nodes that others are merged into, for
// there the two sides of a miter meet. Equality over a window is a proof, but a difference may be spurious.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
)

// growth is the factor between the sizes of a pair's windows.
const growth = 3

type window struct {
	circuit.Cone
	// isWhole says that all leaves are inputs.
	isWhole bool
}

// windows is the memory for making them.
type windows struct {
	stamps []uint32
	stamp  uint32
	// near has the gates to take in next, and far those that lie behind a cut.
	near, far []cnf.Var
}

// windowOf returns one of about size gates.
func (s *Sweeper) windowOf(v, other cnf.Var, size int) (w window) {
	m := &s.windows
	m.stamp++
	m.near, m.far = m.near[:0], m.far[:0]
	var reach func(v cnf.Var, isTop bool)
	take := func(v cnf.Var) {
		w.Gates = append(w.Gates, v)
		for _, fanin := range s.Gates[v].Fanins {
			reach(fanin, false)
		}
	}
	reach = func(v cnf.Var, isTop bool) {
		if v == 0 || m.stamps[v] == m.stamp {
			return
		}
		m.stamps[v] = m.stamp
		switch {
		case s.Gates[v].Kind == circuit.Input:
			w.Leaves = append(w.Leaves, v)
		case s.nodes[v].merged:
			take(v)
		case s.states[v].isCut && !isTop:
			m.far = append(m.far, v)
		default:
			m.near = append(m.near, v)
		}
	}
	reach(v, true)
	reach(other, true)
	next := 0
	for tops := len(m.near); next < tops || len(w.Gates) < size; next++ {
		if next == len(m.near) && len(w.Gates) <= size/growth {
			m.near, m.far, next, tops = m.far, m.near[:0], 0, 0
		}
		if next == len(m.near) {
			break
		}
		take(m.near[next])
	}
	w.isWhole = len(m.near[next:])+len(m.far) == 0
	w.Leaves = append(append(w.Leaves, m.near[next:]...), m.far...)
	s.Stats.Ticks += 4 * int64(len(w.Gates))
	return w
}

// differsAtRandom simulates a window with random leaves. That is the quickest way to find most spurious differences.
func (s *Sweeper) differsAtRandom(w window, v cnf.Var, equal cnf.Lit) bool {
	for _, leaf := range w.Leaves {
		s.words[leaf] = s.random.Uint64()
	}
	rising := append(s.windows.near[:0], w.Gates...)
	slices.Sort(rising)
	for _, gate := range rising {
		s.words[gate] = s.Gates[gate].Evaluate(s.words)
	}
	s.windows.near = rising
	s.Stats.Ticks += 10 * int64(len(w.Gates))
	return s.words[v] != circuit.Word(s.words, equal)
}

package optimise

// Where at most one of some terms can be unpaid, one step does the work of many cores (Ignatiev, Morgado and Marques-Silva, "RC2", 2019).

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
)

// prober propagates one literal at a time.
type prober struct {
	*ask.Occurrences
	isTrue []bool
	trail  []cnf.Lit
	ticks  int64
}

// propagate reports whether l and what follows from it meet no conflict.
func (p *prober) propagate(l cnf.Lit) bool {
	if p.isTrue[l] || p.isTrue[l.Not()] {
		return p.isTrue[l]
	}
	next := len(p.trail)
	for p.isTrue[l], p.trail = true, append(p.trail, l); next < len(p.trail); next++ {
	clauses:
		for _, c := range p.Of(p.trail[next].Not()) {
			open := cnf.Lit(0)
			for _, other := range p.Clause(c) {
				p.ticks++
				if p.isTrue[other.Not()] {
					continue
				} else if p.isTrue[other] || open != 0 {
					continue clauses
				}
				open = other
			}
			if open == 0 {
				return false
			}
			p.isTrue[open], p.trail = true, append(p.trail, open)
		}
	}
	return true
}

// exclusions lists, for each term, the terms that must be paid if it is not.
func exclusions(hard *cnf.Formula, o *objective, ticks int64) [][]int32 {
	f := cnf.Formula{Vars: o.Vars, Lits: slices.Concat(hard.Lits, o.Lits)}
	p := &prober{Occurrences: ask.NewOccurrences(&f), isTrue: make([]bool, 2*f.Vars+2)}
	excluded, termOf := make([][]int32, len(o.terms)), make([]int32, len(p.isTrue))
	for c := range int32(p.Len()) {
		if clause := p.Clause(c); len(clause) == 1 && !p.propagate(clause[0]) {
			return excluded
		}
	}
	for i := range o.terms {
		if t := &o.terms[i]; t.weight > 0 {
			termOf[t.paid()] = int32(i) + 1
		}
	}
	for i, fixed := 0, len(p.trail); i < len(o.terms) && p.ticks < ticks; i++ {
		holds := o.terms[i].weight > 0 && p.propagate(o.terms[i].paid().Not())
		for _, l := range p.trail[fixed:] {
			p.isTrue[l] = false
			if other := termOf[l] - 1; holds && other >= 0 {
				const ticksPerPair = 8
				excluded[i], excluded[other], p.ticks = append(excluded[i], other), append(excluded[other], int32(i)), p.ticks+ticksPerPair
			}
		}
		p.trail = p.trail[:fixed]
	}
	for i := range excluded {
		slices.Sort(excluded[i])
		excluded[i] = slices.Compact(excluded[i])
	}
	return excluded
}

// cover is a way to cover the terms greedily by sets that exclude each other, with what it adds to the lower bound.
type cover struct {
	steps []Step
	gain  uint64
}

// newCover begins each set at a term with few partners. choose returns the next of some candidates.
func newCover(terms []term, excluded [][]int32, choose func(candidates []int32) int32) (c cover) {
	weights, order := make([]uint64, len(excluded)), make([]int32, len(excluded))
	for i := range order {
		weights[i], order[i] = terms[i].weight, int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(len(excluded[a]), len(excluded[b])) })
	for _, first := range order {
		for weights[first] > 0 {
			set, least := []int{int(first)}, weights[first]
			for candidates := slices.DeleteFunc(slices.Clone(excluded[first]), func(i int32) bool { return weights[i] == 0 }); len(candidates) > 0; {
				next := choose(candidates)
				set, least = append(set, int(next)), min(least, weights[next])
				candidates = slices.DeleteFunc(candidates, func(i int32) bool {
					_, found := slices.BinarySearch(excluded[next], i)
					return !found
				})
			}
			if len(set) < 2 {
				break
			}
			for _, i := range set {
				weights[i] -= least
			}
			c.steps, c.gain = append(c.steps, Step{set, true}), c.gain+least*uint64(len(set)-1)
		}
	}
	return c
}

// bestCover tries two choices: the candidate that would be hardest to place later, and the one that leaves most others.
func bestCover(terms []term, excluded [][]int32, ticks int64) []Step {
	loneliest := newCover(terms, excluded, func(candidates []int32) int32 {
		return slices.MinFunc(candidates, func(a, b int32) int { return cmp.Compare(len(excluded[a]), len(excluded[b])) })
	})
	isCandidate := make([]int32, len(excluded))
	widest := newCover(terms, excluded, func(candidates []int32) int32 {
		for _, i := range candidates {
			isCandidate[i] = 1
		}
		best, most := candidates[0], int32(0)
		for at := 0; at < len(candidates) && ticks > 0 && int(most) < len(candidates)-1; at++ {
			left, partners := int32(0), excluded[candidates[at]]
			for _, partner := range partners {
				left += isCandidate[partner]
			}
			if ticks -= int64(len(partners) / 4); left > most {
				best, most = candidates[at], left
			}
		}
		for _, i := range candidates {
			isCandidate[i] = 0
		}
		return best
	})
	if widest.gain > loneliest.gain {
		return widest.steps
	}
	return loneliest.steps
}

// takeExclusions comes before any other step.
func (s *side) takeExclusions(steps []Step) error {
	for _, step := range steps {
		if err := s.confirm(step); err != nil {
			return err
		}
		if err := s.take(step); err != nil {
			return err
		}
	}
	return nil
}

// confirm has the run refute each pair, if refutations are checked.
func (s *side) confirm(step Step) error {
	for i := 0; i < len(step.Terms) && s.proof.Check; i++ {
		for _, other := range step.Terms[:i] {
			if answer, err := s.try([]cnf.Lit{s.assume(step.Terms[i]), s.assume(other)}, 0); err != nil {
				return err
			} else if answer.Status != run.Unsatisfiable {
				return errors.New("internal error: two soft clauses that seemed to exclude each other do not; please report this")
			}
		}
	}
	return nil
}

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

// takeExclusions covers the terms greedily by sets that exclude each other, beginning with those that have the fewest partners.
func (s *side) takeExclusions(excluded [][]int32) error {
	byPartners := func(a, b int32) int { return cmp.Compare(len(excluded[a]), len(excluded[b])) }
	order := make([]int32, len(excluded))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, byPartners)
	for _, first := range order {
		for s.objective.terms[first].weight > 0 {
			step := Step{Terms: []int{int(first)}, AllButOne: true}
			candidates := slices.DeleteFunc(slices.Clone(excluded[first]), func(i int32) bool { return s.objective.terms[i].weight == 0 })
			for len(candidates) > 0 {
				next := slices.MinFunc(candidates, byPartners)
				step.Terms = append(step.Terms, int(next))
				candidates = slices.DeleteFunc(candidates, func(i int32) bool {
					_, found := slices.BinarySearch(excluded[next], i)
					return !found
				})
			}
			if len(step.Terms) < 2 {
				break
			}
			if err := s.confirm(step); err != nil {
				return err
			}
			if err := s.take(step); err != nil {
				return err
			}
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

// Package explain says why a formula has no model, or what all its models have in common. It is a client of a run.
package explain

import (
	"context"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// Problem is clauses in groups, which are kept or dropped as a whole.
type Problem struct {
	*cnf.Formula
	// Groups has that of each clause. They count from 1, and the clauses of group 0 are always kept.
	Groups []int
}

// Search is the work on one problem.
type Search struct {
	problem Problem
	series  *ask.Series
	options *options.Options
	clauses *ask.Occurrences
	// clausesOf and selectors are indexed by group. A true selector turns its group's clauses on.
	clausesOf [][]int32
	selectors []cnf.Lit
	// The core so far is the necessary groups, and the open ones.
	states []state
	open   []int
}

type state uint8

const (
	open state = iota
	necessary
	dropped
)

// New takes a series with a new run, which has the given options.
func New(p Problem, series *ask.Series, o *options.Options) *Search {
	groups := slices.Max(append(slices.Clip(p.Groups), 0)) + 1
	s := &Search{problem: p, series: series, options: o, clauses: ask.NewOccurrences(p.Formula), clausesOf: make([][]int32, groups), selectors: make([]cnf.Lit, groups), states: make([]state, groups)}
	series.Formula, s.states[0] = cnf.Formula{Vars: p.Vars}, necessary
	for group := 1; group < groups; group++ {
		s.selectors[group], s.open = series.NewLit(), append(s.open, group)
	}
	for c, group := range p.Groups {
		s.clausesOf[group] = append(s.clausesOf[group], int32(c))
		series.Lits = append(series.Lits, s.clauses.Clause(int32(c))...)
		if group > 0 {
			series.Lits = append(series.Lits, s.selectors[group].Not())
		}
		series.Lits = append(series.Lits, 0)
	}
	return s
}

// Core returns a model if there is one. Otherwise it tells of ever smaller sets of groups that have none, each rising.
// The last has a model without any one of its groups, unless there is an error. It drops them one by one, and with each all that its refutation has not needed.
func (s *Search) Core(ctx context.Context, smaller func(groups []int)) (cnf.Model, error) {
	for tried := 0; ; {
		assumed := make([]cnf.Lit, len(s.open))
		for i, group := range s.open {
			assumed[i] = s.selectors[group]
		}
		if tried > 0 {
			assumed = append(assumed, s.selectors[tried].Not())
		}
		answer, err := s.series.Settle(ctx, run.Question{Assumed: assumed}, s.options)
		switch {
		case err != nil:
			return nil, err
		case answer.Status == run.Satisfiable && tried == 0:
			return answer.Model, run.Verify(answer.Model, s.problem.Formula, nil)
		case answer.Status == run.Satisfiable:
			s.rotate(answer.Model, tried)
		default:
			s.keepOnly(answer.Needed, tried)
			smaller(s.core())
		}
		if s.open = slices.DeleteFunc(s.open, func(group int) bool { return s.states[group] != open }); len(s.open) == 0 {
			return nil, nil
		}
		tried, s.open = s.open[len(s.open)-1], s.open[:len(s.open)-1]
	}
}

// keepOnly takes the assumptions that a refutation has needed.
func (s *Search) keepOnly(needed []cnf.Lit, tried int) {
	slices.Sort(needed)
	for _, group := range s.open {
		if _, found := slices.BinarySearch(needed, s.selectors[group]); !found {
			s.decide(group, dropped)
		}
	}
	s.decide(tried, dropped)
}

func (s *Search) decide(group int, to state) {
	if s.states[group] != open {
		return
	}
	if s.states[group] = to; to == necessary {
		s.series.Add(s.selectors[group])
	} else {
		s.series.Add(s.selectors[group].Not())
	}
}

func (s *Search) core() []int {
	groups := []int{}
	for group := 1; group < len(s.states); group++ {
		if s.states[group] != dropped {
			groups = append(groups, group)
		}
	}
	return groups
}

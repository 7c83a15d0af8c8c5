package optimise

// The search from below assumes that no term is paid. Each core, a set of terms of which one must be, raises the lower bound.

import (
	"cmp"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

type coreSearch struct {
	// Only terms of this weight or more are assumed, so that early cores raise the bound by much (stratification).
	stratum uint64
	// The terms from this place on wait for the next model, since cores without them are easier (Berg and Järvisalo, 2017).
	waiting int
	// termOf has, by variable, the term that has been assumed.
	termOf []int32
	// askedAt is the run's ticks when the assumptions last had an answer.
	askedAt int64
}

func (s *side) assumptions() (assumed []cnf.Lit) {
	s.objective.harden(s.now().Cost)
	for i := range s.objective.terms[:s.waiting] {
		if t := &s.objective.terms[i]; t.weight >= s.stratum && !t.hardened {
			assumed = append(assumed, s.assume(i))
		}
	}
	return assumed
}

func (s *side) assume(term int) cnf.Lit {
	unpaid := s.objective.terms[term].paid().Not()
	s.termOf = append(s.termOf, make([]int32, max(0, int(unpaid.Var())+1-len(s.termOf)))...)
	s.termOf[unpaid.Var()] = int32(term)
	return unpaid
}

// widen follows a model of the assumptions. It admits the terms that wait, or else lighter ones.
func (s *side) widen() {
	terms, heaviest := s.objective.terms, uint64(0)
	for i := range terms {
		if t := &terms[i]; !t.hardened && (i >= s.waiting || t.weight < s.stratum) {
			heaviest = max(heaviest, t.weight)
		}
	}
	if s.waiting = len(terms); heaviest < s.stratum {
		s.stratum = heaviest/2 + 1
	}
}

// takeAnswer goes on from the answer to the assumptions.
func (s *side) takeAnswer(answer run.Answer) (err error) {
	switch answer.Status {
	case run.Unknown:
		return nil
	case run.Satisfiable:
		s.widen()
	default:
		err = s.takeCore(answer.Needed)
	}
	s.askedAt = s.series.Run.OwnTicks()
	return err
}

func (s *side) takeCore(core []cnf.Lit) error {
	core, err := s.minimised(core)
	// Exhaustion: the count of the core's terms is often higher than one, and then easy to raise.
	for last := len(s.objective.terms); err == nil; {
		step := Step{Terms: make([]int, len(core))}
		for i, l := range core {
			step.Terms[i] = int(s.termOf[l.Var()])
		}
		slices.Sort(step.Terms)
		if err := s.take(step); err != nil || last == len(s.objective.terms) || s.objective.terms[last].weight == 0 {
			return err
		}
		var answer run.Answer
		if answer, err = s.try([]cnf.Lit{s.assume(last)}, s.limits.tryConflicts); answer.Status != run.Unsatisfiable {
			break
		}
		core = answer.Needed
	}
	return err
}

// minimised drops the assumptions that a short search shows to be needless, the lightest first.
func (s *side) minimised(core []cnf.Lit) ([]cnf.Lit, error) {
	weightOf := func(l cnf.Lit) uint64 { return s.objective.terms[s.termOf[l.Var()]].weight }
	open := slices.SortedStableFunc(slices.Values(core), func(a, b cnf.Lit) int { return cmp.Compare(weightOf(b), weightOf(a)) })
	affords := s.series.Within(s.limits.minimiseTicks + s.limits.minimiseFactor*(s.series.Run.OwnTicks()-s.askedAt))
	var kept []cnf.Lit
	for len(open) > 0 && len(kept)+len(open) > 1 && affords() {
		last := open[len(open)-1]
		open = open[:len(open)-1]
		answer, err := s.try(slices.Concat(open, kept), s.limits.minimiseConflicts)
		if err != nil {
			return nil, err
		} else if answer.Status != run.Unsatisfiable {
			kept = append(kept, last)
			continue
		}
		slices.Sort(answer.Needed)
		isNeedless := func(l cnf.Lit) bool {
			_, found := slices.BinarySearch(answer.Needed, l)
			return !found
		}
		open, kept = slices.DeleteFunc(open, isNeedless), slices.DeleteFunc(kept, isNeedless)
	}
	return append(open, kept...), nil
}

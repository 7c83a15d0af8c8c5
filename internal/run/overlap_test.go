package run_test

import (
	"cmp"
	"errors"
	"testing"

	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// hasty ends the simplification at a random moment of the search beside it.
type hasty struct{ *simulation }

func (h hasty) Overlap(work func() int64) func() bool {
	return h.simulation.Overlap(func() int64 {
		work()
		return h.random.Int64N(10_000)
	})
}

func TestTheInputIsSearchedWhileItIsSimplified(t *testing.T) {
	forSeeds(t, 4**seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f := oracle.Formula(random, 30+random.IntN(50))
		switch vars := 50 + random.IntN(20); seed % 4 {
		case 0:
			f = oracle.Symmetric(random, 16)
		case 1, 2:
			f = generate.Random(uint64(seed), 3, vars, vars*43/10)
		}
		o, watch := randomOptions(t, random, []string{"auto", "portfolio"}[random.IntN(2)]), newObserver()
		o.Deterministic, o.Incarnations = false, 2+random.IntN(4)
		set(t, o, "-overlap-size=1", "-simplify")
		q := Question{Assumed: oracle.Clause(random, f.Vars, max(0, random.IntN(6)-3))}
		s := &simulation{random: random, sliceTicks: 1 + random.Int64N(400), killsLeft: 3, observer: watch, reached: reached, lossRate: 0.02 * random.Float64(), killRate: 0.02}
		overlapping := false
		answer, err := s.start(o.Incarnations).play(solve(t.Context(), New(o, Proof{}), &cnf.Input{Formula: *f}, q, hasty{s}), func(news News) error {
			overlapping = news.Kind == Overlapping || overlapping && news.Kind != Simplified
			for _, e := range news.Events {
				if overlapping && e.Kind == master.Started && e.ID%2 == 0 {
					return errors.New("a joiner, which has no input, is to search it")
				}
			}
			return nil
		})
		if reached["inherited clauses"] += int64(watch.inherited); overlapping {
			reached[string(answer.Status)+" meanwhile"]++
		}
		return cmp.Or(err, watch.judgePublished(), oracle.Judge(f, q.Assumed, answer.Model, answer.Needed))
	}, "SATISFIABLE meanwhile", "UNSATISFIABLE meanwhile", "inherited clauses")
}

func TestSearchesChangeTheirStyleAmidFaults(t *testing.T) {
	forSeeds(t, *seeds/10, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input, o := &cnf.Input{Formula: *generate.Random(uint64(seed), 4, 45, 520)}, randomOptions(t, random, "portfolio")
		o.Incarnations = 7 + random.IntN(6)
		set(t, o, "-share=position", "-share-ticks=100", "-share-budget=100000", "-walk-solve-effort=0")
		r, err := simulate(t, random, input, o, nil)
		reached.count(r.stats)
		return cmp.Or(err, r.verify(t, &input.Formula, oracle.Satisfiable(&input.Formula), false))
	}, "style changes")
}

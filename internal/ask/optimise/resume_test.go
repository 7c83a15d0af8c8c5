package optimise

import (
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// A signal may end a run after any change of its bounds.
func TestAResumedSearchNeverReportsLessThanItsSavedBound(t *testing.T) {
	x, y := cnf.Var(1).Pos(), cnf.Var(2).Pos()
	hard := &cnf.Formula{Vars: 2}
	hard.Add(x, y)
	p := &Problem{Hard: hard, Own: 2, Soft: []cnf.Soft{{Weight: 1, Lits: []cnf.Lit{x.Not()}}, {Weight: 1, Lits: []cnf.Lit{y.Not()}}}}
	o := options.Default()
	o.Incarnations = 1
	s := New(p, o, false, func(b Bounds) error {
		if b.Lower != 1 {
			t.Errorf("the saved lower bound is 1: %+v", b)
		}
		return nil
	})
	best := cnf.NewModel(2)
	best.Set(x)
	best.Set(y)
	s.Resume(Saved{Best: best, Lower: 1})
	if err := s.Solve(t.Context(), &ask.Series{Run: run.New(o, run.Proof{})}); err != nil || s.Bounds().Cost != 1 {
		t.Errorf("%+v, %v", s.Bounds(), err)
	}
}

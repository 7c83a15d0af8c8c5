package cdcl

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// beforeATurnOfCHB returns a search whose next change of mode begins one.
func beforeATurnOfCHB() *Solver {
	s := pigeonsByResolution(11)
	s.SetStyle(shared.StableCHB)
	s.Solve(100_000)
	s.switchMode()
	return s
}

func TestVSIDSGetsItsOrderBackAfterATurnOfCHB(t *testing.T) {
	s := beforeATurnOfCHB()
	order := func() (vars []cnf.Var) {
		for _, l := range s.Snapshot() {
			vars = append(vars, l.Var())
		}
		return vars
	}
	before := order()
	s.switchMode()
	if s.Solve(20_000); !s.chb.active || slices.Equal(order(), before) {
		t.Fatal("CHB has not changed the order")
	}
	if s.switchMode(); !slices.Equal(order(), before) {
		t.Errorf("the order was %v, and is now %v", before, order())
	}
}

func TestATurnOfCHBEndsEarlyOnlyIfItNeedsFarMoreDecisions(t *testing.T) {
	for rate, goesOn := range map[float64]bool{0.3: false, 1: true} {
		s := beforeATurnOfCHB()
		s.restarts.current().decisionRate.value = rate
		s.switchMode()
		if s.Solve(1_000_000); s.chb.active != goesOn || s.Stats.Rewards == 0 {
			t.Errorf("after VSIDS at %v decisions a conflict: %d rewards, CHB goes on: %v", rate, s.Stats.Rewards, s.chb.active)
		}
	}
}

func TestVariablesAndPreferencesFromATurnOfCHBOutlastIt(t *testing.T) {
	s := NewIncremental(tuning.Default(), 0, nil)
	s.SetStyle(shared.StableCHB)
	s.switchMode()
	s.switchMode()
	first, _, last := s.Declare(), s.Declare(), s.Declare()
	if s.Prefer([]cnf.Lit{first.Pos()}); !s.chb.active {
		t.Fatal("it is not the turn of CHB")
	}
	s.switchMode()
	if order := s.Snapshot(); order[0].Var() != first || order[1].Var() != last {
		t.Errorf("the order is %v", order)
	}
}

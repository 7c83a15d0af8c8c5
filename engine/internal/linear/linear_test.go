package linear

import (
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/counts"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// lemmaOf returns one that a checker has passed, if the relaxation of f is infeasible when the assumed literals are true.
func lemmaOf(t *testing.T, f *cnf.Formula, assumed []cnf.Lit) (lemma []cnf.Lit, x *Relaxation, isInfeasible bool) {
	t.Helper()
	var frozen []cnf.Var
	for _, l := range assumed {
		frozen = append(frozen, l.Var())
	}
	ledger := check.NewLedger(f, nil, nil)
	s := store.FromInput(f, frozen, trace.New(nil, nil, nil).Checked(ledger))
	if simplify.NewForBase(tuning.Default()).Propagate(s); s.Refuted {
		return nil, nil, true
	} else if x = New(s, counts.Recover(s, 1<<20).Counts); x == nil {
		return nil, nil, false
	}
	x.Prove(s)
	verdict := x.Tighten(func(l cnf.Lit) (int8, uint32) {
		if at := slices.Index(assumed, l); at >= 0 {
			return 1, uint32(at)
		} else if at := slices.Index(assumed, l.Not()); at >= 0 {
			return -1, uint32(at)
		}
		return 0, 0
	}, 1<<24)
	if verdict == Infeasible {
		lemma = x.Lemma()
	}
	if _ = s.Log.Flush(); ledger.Err() != nil {
		t.Fatal(ledger.Err())
	}
	return lemma, x, verdict == Infeasible
}

func TestLemmasAreImpliedAndFalse(t *testing.T) {
	lemmas, shorter, cuts := 0, 0, 0
	for seed := range 600 {
		random, vars := oracle.Random(seed), 6+seed%7
		f, assumed := oracle.Constrained(random, vars), oracle.Literals(random, vars, random.IntN(vars/2))
		if seed%3 == 0 {
			f = matching(3+seed%5, 1+random.IntN(3), oracle.Subsets)
			assumed = oracle.Literals(random, f.Vars, random.IntN(2))
		}
		lemma, x, isInfeasible := lemmaOf(t, f, assumed)
		if !isInfeasible || x == nil {
			continue
		} else if !oracle.Implies(f, lemma) || slices.ContainsFunc(lemma, func(l cnf.Lit) bool { return !slices.Contains(assumed, l.Not()) }) {
			t.Fatalf("seed %d: the lemma %v under %v", seed, lemma, assumed)
		}
		lemmas, cuts = lemmas+1, cuts+x.Cuts
		if len(lemma) > 0 && len(lemma) < len(assumed) {
			shorter++
		}
	}
	if min(lemmas, shorter, cuts) < 10 {
		t.Errorf("only %d lemmas, %d with some of the assumptions, and %d cuts", lemmas, shorter, cuts)
	}
}

// matching pairs all vertices of a circle, each with one of its nearest neighbours.
func matching(vertices, reach int, encode oracle.Encoding) *cnf.Formula {
	f, edges := &cnf.Formula{}, make([][]cnf.Lit, vertices)
	for a := range vertices {
		for step := 1; step <= reach && step < vertices; step++ {
			f.Vars++
			for _, end := range []int{a, (a + step) % vertices} {
				edges[end] = append(edges[end], cnf.Var(f.Vars).Pos())
			}
		}
	}
	for _, lits := range edges {
		f.Add(lits...)
		encode(f, lits, 1)
	}
	return f
}

func TestRostersAndMatchingsAreRefutedInEachEncoding(t *testing.T) {
	for _, encodings := range []map[string]oracle.Encoding{oracle.Encodings, oracle.AtMostOnes} {
		for name, encode := range encodings {
			formulas := []*cnf.Formula{oracle.Roster(oracle.Random(1), encode, 13, 14, 1, 1), matching(21, 4, encode)}
			if oracle.Encodings[name] != nil {
				formulas = append(formulas, oracle.Roster(oracle.Random(2), encode, 12, 13, 2, 2), oracle.Roster(oracle.Random(3), encode, 14, 11, 3, 4))
			}
			for i, f := range formulas {
				if _, _, isInfeasible := lemmaOf(t, generate.Shuffle(1, f), nil); !isInfeasible {
					t.Errorf("%s: formula %d is not refuted", name, i)
				}
			}
			if _, _, isInfeasible := lemmaOf(t, matching(20, 4, encode), nil); isInfeasible {
				t.Errorf("%s: a matching that exists is refuted", name)
			}
		}
	}
}

func TestAFalseOutputLowersTheBound(t *testing.T) {
	const pairs = 10
	f := &cnf.Formula{}
	var lits []cnf.Lit
	for v := cnf.Var(1); v <= 2*pairs; v++ {
		f.Add(v.Pos(), (1 + (v+6)%(2*pairs)).Pos())
		lits = append(lits, v.Pos())
	}
	outputs := oracle.Totalizer(f, lits)
	if lemma, _, _ := lemmaOf(t, f, []cnf.Lit{outputs[pairs-1].Not()}); !slices.Equal(lemma, outputs[pairs-1:pairs]) {
		t.Errorf("a cover of %d vertices gives the lemma %v", pairs-1, lemma)
	}
	if _, _, isInfeasible := lemmaOf(t, f, []cnf.Lit{outputs[pairs].Not()}); isInfeasible {
		t.Error("the least cover is refuted")
	}
}

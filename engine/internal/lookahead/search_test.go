package lookahead

import (
	"math"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func TestPropagateMatchesItsTwin(t *testing.T) {
	for seed := range 300 {
		random := oracle.Random(seed)
		p := Problem{Formula: oracle.Formula(random, 60)}
		fast, twin := newSolver(p, March(defaults)), newSolver(p, March(defaults))
		fast.refresh()
		twin.refresh()
		start := len(fast.trail)
		for _, l := range oracle.Clause(random, p.Formula.Vars, 40) {
			consistent := propagateFast(fast, l)
			if consistent != twin.propagateInGo(l) || fast.gain != twin.gain || fast.ticks != twin.ticks ||
				!slices.Equal(fast.trail, twin.trail) || !slices.Equal(fast.indirect, twin.indirect) ||
				!slices.Equal(fast.state, twin.state) || !slices.Equal(fast.lists.tallies, twin.lists.tallies) {
				t.Fatalf("seed %d: the twins differ after %v", seed, l)
			}
			if !consistent {
				fast.undo(start)
				twin.undo(start)
			}
		}
	}
}

func TestAnAutarkyBelowAFixedCandidateStays(t *testing.T) {
	// 1 fails. Then -1 is a root of the forest that is true already, with the autarky 3 below it.
	o := March(defaults)
	o.treeLength = 0
	s := newSolver(Problem{Formula: formulaOf([]int{-1, 2}, []int{-1, -2}, []int{-3, -1}, []int{3, 4, 5})}, o)
	s.refresh()
	s.buildForest([]cnf.Var{1, 3})
	s.lookAhead()
	if !s.isReleased(cnf.FromInt(3)) || s.stats.Autarkies != 1 {
		t.Errorf("trail %v after %d autarkies", s.trail, s.stats.Autarkies)
	}
}

func TestGaussianEliminationRefutesParityAtTheRoot(t *testing.T) {
	search := NewSearch(Problem{Formula: generate.Tseitin(1, 100)}, March(defaults))
	if event := search.Run(1); event != Refuted {
		t.Errorf("event %d after %+v", event, search.Stats())
	}
}

func TestRunKeepsToItsBudget(t *testing.T) {
	o := March(defaults)
	search := NewSearch(Problem{Formula: generate.Random(1, 3, 50_000, 210_000)}, o)
	search.Run(1)
	for range 10 {
		before := search.Ticks()
		if search.Run(1) != Paused || search.Ticks()-before > 2*o.effort {
			t.Fatalf("a node took %d ticks", search.Ticks()-before)
		}
	}
}

func TestANodeEndsEvenIfEveryLookaheadIsAnAutarky(t *testing.T) {
	var f cnf.Formula
	for v := cnf.Var(1); v < 60_000; v += 3 {
		f.Add(v.Pos(), (v + 1).Pos(), (v + 2).Pos())
	}
	o := March(defaults)
	o.rootLook = false
	search := NewSearch(Problem{Formula: &f}, o)
	if search.Run(1); search.Ticks() > 4*o.effort {
		t.Errorf("a node took %d ticks", search.Ticks())
	}
}

func TestPartitionKeepsToItsBudget(t *testing.T) {
	const budget = 3_000_000
	split := Partition(Problem{Formula: generate.Circuit(1, 30_000)}, PCASSO(defaults), budget)
	if len(split.Children) < 4 || split.Stats.Ticks > 2*budget {
		t.Errorf("%d children in %d ticks", len(split.Children), split.Stats.Ticks)
	}
}

func TestCubesGoToTheFasterSide(t *testing.T) {
	leaves := func(cubeTicks int64) int64 {
		o := Cube(defaults)
		o.threshold = 0.05
		search := NewSearch(Problem{Formula: generate.Waerden(3, 9, 77)}, o)
		for search.Run(math.MaxInt64) == Leaf {
			search.Charge(cubeTicks)
			search.Refute(search.Decisions())
		}
		return search.Stats().Cubes
	}
	if cheap, dear := leaves(1000), leaves(100_000_000); cheap < 5*dear {
		t.Errorf("CDCL gets %d cubes when it is fast, and %d when it is slow", cheap, dear)
	}
}

func TestACorePrunesSiblings(t *testing.T) {
	o := Cube(defaults)
	o.depth = 5
	search := NewSearch(Problem{Formula: generate.Random(1, 3, 300, 1000)}, o)
	search.Run(math.MaxInt64)
	first := search.Decisions()
	search.Refute([]cnf.Lit{first[1], first[0]})
	search.Run(math.MaxInt64)
	if next := search.Decisions(); next[0] != first[0] || next[1] != first[1].Not() || search.Stats().Pruned != 3 {
		t.Errorf("%v follows %v", next, first)
	}
}

func BenchmarkMarch(b *testing.B) {
	for _, c := range []struct {
		name    string
		formula *cnf.Formula
	}{
		{"3-SAT", generate.Random(1, 3, 275, 1215)},
		{"5-SAT", generate.Random(1, 5, 55, 1210)},
	} {
		b.Run(c.name, func(b *testing.B) {
			var stats Stats
			for b.Loop() {
				search := NewSearch(Problem{Formula: c.formula}, March(defaults))
				search.Run(math.MaxInt64)
				stats = search.Stats()
			}
			b.ReportMetric(float64(stats.LookaheadNodes), "nodes")
			b.ReportMetric(float64(stats.Lookaheads)*float64(b.N)/b.Elapsed().Seconds(), "lookaheads/s")
		})
	}
}

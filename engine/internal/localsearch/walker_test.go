package localsearch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func allTrue(vars int) []int8 { return slices.Repeat([]int8{1}, vars+1) }

func countFalse(f *cnf.Formula, phases []int8) (count int) {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return phases[l.Var()] < 0 == l.Negative() }) {
			count++
		}
	}
	return count
}

func checkCounts(t *testing.T, f *cnf.Formula, w *Walker) {
	t.Helper()
	best, now := make([]int8, f.Vars+1), countFalse(f, w.phases)
	w.Best(best)
	if countFalse(f, best) != w.Unsatisfied() || now != w.unsatisfied || now < w.Unsatisfied() {
		t.Fatalf("false clauses: best %d, now %d; the walker says %d and %d", countFalse(f, best), now, w.Unsatisfied(), w.unsatisfied)
	}
	breaks := make([]uint32, f.Vars+1)
	for clause := range f.Clauses() {
		held := slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return w.phases[l.Var()] < 0 != l.Negative() })
		if len(held) == 1 {
			breaks[held[0].Var()]++
		}
	}
	if !slices.Equal(breaks[1:], w.breaks[1:]) {
		t.Fatalf("breaks are %v, want %v", w.breaks[1:], breaks[1:])
	}
}

func mixedFormula(random *rand.Rand) (f *cnf.Formula, phases []int8) {
	f = &cnf.Formula{Vars: 6 + random.IntN(30)}
	for k := 1; k <= 6; k++ {
		f.Lits = append(f.Lits, generate.Random(random.Uint64(), k, f.Vars, random.IntN(1+k*k*f.Vars/4)).Lits...)
	}
	return f, randomPhases(random, f.Vars)
}

func TestWalkKeepsItsCountsAndFindsModels(t *testing.T) {
	answers := map[bool]int{}
	for seed := range 300 {
		random := oracle.Random(seed)
		f, phases := mixedFormula(random)
		w := New(f, phases, uint64(seed))
		for range 20 {
			checkCounts(t, f, w)
			w.Run(random.Int64N(40))
		}
		want := oracle.Satisfiable(f)
		if got := w.Run(10_000) || want && w.Run(100_000_000); got != want {
			t.Fatalf("seed %d: solved = %v, want %v", seed, got, want)
		}
		checkCounts(t, f, w)
		answers[want]++
	}
	if answers[true] < 20 || answers[false] < 20 {
		t.Errorf("want both answers often, got %v", answers)
	}
}

func TestSolvesRandomFormulasNearTheThreshold(t *testing.T) {
	for _, f := range []*cnf.Formula{{}, generate.Random(1, 3, 5000, 20500), generate.Random(1, 5, 1000, 18500), generate.Random(1, 7, 200, 14000)} {
		w := New(f, allTrue(f.Vars), 1)
		if !w.Run(100_000_000) {
			t.Errorf("%d variables: %d clauses stay false", f.Vars, w.Unsatisfied())
		}
		checkCounts(t, f, w)
	}
}

func TestBatchesKeepTheCounts(t *testing.T) {
	for seed := range uint64(20) {
		f := generate.Random(seed, 3, 1000, 3800)
		w := New(f, allTrue(f.Vars), seed)
		w.large = true
		for range 10 {
			w.Run(200)
			checkCounts(t, f, w)
		}
		if w.touched == 0 || !w.Run(10_000_000) {
			t.Fatalf("seed %d: batches have read %d, and %d clauses stay false", seed, w.touched, w.Unsatisfied())
		}
		checkCounts(t, f, w)
	}
}

func BenchmarkWalk(b *testing.B) {
	for _, size := range [][3]int{{3, 600, 2700}, {3, 10_000, 43_000}, {3, 1_000_000, 4_200_000}, {5, 100, 2300}, {5, 100_000, 2_000_000}, {7, 100, 9500}} {
		b.Run(fmt.Sprintf("k=%d/vars=%d", size[0], size[1]), func(b *testing.B) {
			w := New(generate.Random(1, size[0], size[1], size[2]), allTrue(size[1]), 1)
			start := w.Ticks()
			for b.Loop() {
				w.Run(100_000)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(w.flips), "ns/flip")
			b.ReportMetric(float64(b.Elapsed())/float64(w.Ticks()-start), "ns/tick")
		})
	}
}

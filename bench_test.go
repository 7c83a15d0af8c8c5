package lasolve

import (
	"runtime"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// BenchmarkEasyCalls reports the time of 10,000 calls.
func BenchmarkEasyCalls(b *testing.B) {
	for name, c := range map[string]struct {
		formula *cnf.Formula
		assumed int
	}{
		"random": {generate.Random(1, 3, 120, 420), 10}, "circuit": {generate.Circuit(1, 1000), 4}, "tiny": {generate.Random(1, 3, 20, 40), 2},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s, random := solverOf(b, Options{}, c.formula), oracle.Random(1)
				for range 10_000 {
					if _, err := s.Solve(b.Context(), new(Solver).numbersOf(oracle.Clause(random, c.formula.Vars, c.assumed))...); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N)/10_000, "µs/call")
		})
	}
}

// BenchmarkRetiredClauses adds a clause under a new selector for each of 100,000 calls, and retires it.
func BenchmarkRetiredClauses(b *testing.B) {
	const vars, fifth = 200, 20_000
	for b.Loop() {
		s, random, began := solverOf(b, Options{}, generate.Random(1, 3, vars, 600)), oracle.Random(1), time.Now()
		for call := 1; call <= 5*fifth; call++ {
			selector := vars + call
			_ = s.Add(append(new(Solver).numbersOf(oracle.Clause(random, vars, 10)), -selector)...)
			if _, err := s.Solve(b.Context(), selector, 1+random.IntN(vars)); err != nil || s.Add(-selector) != nil {
				b.Fatal(err)
			}
			if spent := time.Since(began); call%fifth == 0 {
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.Logf("after %d calls: %.1f µs a call, %.1f MiB", call, float64(spent.Microseconds())/fifth, float64(memory.HeapAlloc)/(1<<20))
				began = time.Now()
			}
		}
	}
}

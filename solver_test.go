package lasolve

import (
	"bytes"
	"context"
	"errors"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func solverOf(t testing.TB, o Options, f *cnf.Formula) *Solver {
	t.Helper()
	s, err := New(o)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	must(t, s.AddFormula(f))
	return s
}

func expect(t *testing.T, s *Solver, want bool, assumptions ...int) Stats {
	t.Helper()
	if got, err := s.Solve(t.Context(), assumptions...); got != want || err != nil {
		t.Fatalf("under %v: got %v, %v", assumptions, got, err)
	}
	stats, err := s.Stats()
	must(t, err)
	return stats
}

func endless() *cnf.Formula { return generate.Random(1, 3, 900, 4500) }

func settledGoroutines(want int) int {
	for deadline := time.Now().Add(10 * time.Second); runtime.NumGoroutine() > want && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	return runtime.NumGoroutine()
}

func TestMisuseNamesItsCause(t *testing.T) {
	_, negative := New(Options{Incarnations: -1})
	s, closed := solverOf(t, Options{}, &cnf.Formula{}), solverOf(t, Options{}, &cnf.Formula{})
	must(t, closed.Close())
	second := func(_ bool, err error) error { return err }
	var missing context.Context
	var overlap, listing error
	for _, listing = range s.Models(t.Context(), []int{-1}) {
		continue
	}
	for _, err := range s.Models(t.Context(), nil) {
		must(t, err)
		overlap = s.Add(1)
	}
	for cause, err := range map[string]error{
		"Incarnations is -1": negative, "lasolve: Add: 0 is no literal": s.Add(1, 0), "too large": s.Prefer(1 << 30), "formula is nil": s.AddFormula(nil),
		"no answer to read": second(s.Value(1)), "context is nil": second(s.Solve(missing)), "-1 is no variable": listing, "another call is under way": overlap,
		"Solver is closed": closed.Add(1), "Solver is nil": (*Solver)(nil).Freeze(1), "comes from New": new(Solver).Add(1),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
	if expect(t, s, true); !errors.Is(closed.Add(1), ErrClosed) {
		t.Error("the error is not ErrClosed")
	}
}

func TestGoroutinesLiveOnlyDuringHardCalls(t *testing.T) {
	before, threads, collector := runtime.NumGoroutine(), runtime.GOMAXPROCS(0), debug.SetGCPercent(77)
	s, most := solverOf(t, Options{Incarnations: 3, MaxConflicts: 5000}, endless()), 0
	// They are counted by name, since before may include one of an earlier test that was just ending.
	stacks := make([]byte, 1<<20)
	must(t, s.OnLearn(60, func([]int) {
		if most < 3 {
			most = bytes.Count(stacks[:runtime.Stack(stacks, true)], []byte("goroutines.(*Driver).resume in goroutine"))
		}
	}))
	if stats := expect(t, s, false, 1, -1); stats.HardCalls != 0 || runtime.NumGoroutine() > before {
		t.Errorf("an easy call has woken the others: %+v", stats)
	}
	if _, err := s.Solve(t.Context()); !errors.Is(err, ErrLimit) || most < 3 {
		t.Errorf("a hard call has had %d goroutines, and ends with %v", most, err)
	}
	if left := settledGoroutines(before); left > before {
		t.Errorf("%d goroutines outlive a call", left-before)
	}
	if debug.SetGCPercent(collector) != 77 || runtime.GOMAXPROCS(0) != threads {
		t.Error("a setting of the process has changed")
	}
}

func TestInterruptedCallsAddUp(t *testing.T) {
	s := solverOf(t, Options{Incarnations: 2}, generate.Waerden(3, 10, 97))
	for calls := 1; ; calls++ {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		sat, err := s.Solve(ctx)
		if cancel(); err == nil && !sat && calls > 1 {
			return
		} else if !errors.Is(err, context.DeadlineExceeded) || calls == 10_000 {
			t.Fatalf("call %d: %v, %v", calls, sat, err)
		}
	}
}

func TestAHardAnswerMakesItsQuestionEasy(t *testing.T) {
	f, guarded := generate.Waerden(3, 9, 77), &cnf.Formula{}
	for clause := range f.Clauses() {
		guarded.Add(append(clause, cnf.Var(100).Neg())...)
	}
	s := solverOf(t, Options{Incarnations: 2}, guarded)
	first := expect(t, s, false, 100, 101)
	must(t, s.Add(1, 2, 102))
	if second := expect(t, s, false, 100, 101); first.HardCalls != 1 || second.HardCalls != 1 {
		t.Errorf("the calls took %+v and %+v", first, second)
	}
	expect(t, s, true)
}

func TestHardQuestionsGetLookaheadAndSymmetry(t *testing.T) {
	if stats := expect(t, solverOf(t, Options{Incarnations: 2}, generate.Random(1, 3, 250, 1120)), false); stats.LookaheadNodes == 0 {
		t.Errorf("a random formula gets no lookahead: %+v", stats)
	}
	s := solverOf(t, Options{MaxConflicts: 200_000}, generate.Shuffle(1, generate.Ramsey(3, 5, 14)))
	expect(t, s, false)
}

func TestBrokenSymmetriesCostNoLaterModel(t *testing.T) {
	f := generate.Ramsey(3, 4, 8)
	o := options.Default()
	tune(t, o, "-easy-conflicts=0")
	s := newSolver(o, Options{})
	defer s.Close()
	must(t, s.AddFormula(f))
	for v := 1; v <= f.Vars; v++ {
		// Any edge may be there or not, whichever the first answer has fixed.
		expect(t, s, true)
		expect(t, s, true, v)
		expect(t, s, true, -v)
	}
}

func TestModelsFollowPreferences(t *testing.T) {
	s := solverOf(t, Options{}, &cnf.Formula{})
	must(t, errors.Join(s.Add(1, 2, 3), s.Add(-4, 1), s.Add(-2, -3)))
	for _, c := range []struct{ preferred, want []int }{
		{[]int{-1, -2, -3, -4}, []int{-1, -2, 3, -4}}, {[]int{4, 3, 2, -1}, []int{1, -2, 3, 4}}, {[]int{2, -1, 5}, []int{-1, 2, -3, -4, 5}},
	} {
		must(t, s.Prefer(c.preferred...))
		expect(t, s, true)
		if model, err := s.Model(); !slices.Equal(model, c.want) {
			t.Errorf("preferring %v gives %v, %v", c.preferred, model, err)
		}
	}
}

func TestAPanicInsideIsAnErrorAndOneOutsideIsNot(t *testing.T) {
	before := runtime.NumGoroutine()
	for name, damage := range map[string]func(*Solver){
		"on the caller's goroutine": func(s *Solver) { s.clauses = append(s.clauses, 1, 0) },
		"in an incarnation": func(s *Solver) {
			_, _ = s.Solve(t.Context(), 1)
			s.driver.Close()
			// The master has sent this much of the input to nobody yet.
			s.run.Master.Input.Add([]cnf.Lit{2, 4, 0}, nil)
			s.run.Variables()
			s.run.Master.Input.Vars = 1
		},
	} {
		s := solverOf(t, Options{Incarnations: 2, MaxConflicts: 3000}, endless())
		damage(s)
		if _, err := s.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), "broken down") || s.Add(1) == nil {
			t.Errorf("%s: got %v", name, err)
		}
	}
	s := solverOf(t, Options{}, endless())
	must(t, s.OnLearn(60, func([]int) { panic("mine") }))
	func() {
		defer func() {
			if cause := recover(); cause != "mine" {
				t.Errorf("the caller's panic became %v", cause)
			}
		}()
		_, _ = s.Solve(t.Context())
	}()
	if expect(t, s, false, 1, -1); settledGoroutines(before) > before {
		t.Error("goroutines are left")
	}
}

func TestTheLibraryAndTheRunLinkNoNetwork(t *testing.T) {
	linked, err := exec.Command("go", "list", "-deps", ".", "./internal/run/...").Output()
	must(t, err)
	packages := strings.Fields(string(linked))
	if at := slices.IndexFunc(packages, func(name string) bool {
		return strings.Contains(name, "nats") || slices.Contains([]string{"net", "os/exec", "os/signal"}, name)
	}); at >= 0 || !slices.Contains(packages, "github.com/lasolve/lasolve/internal/run/master") {
		t.Errorf("they link %v", packages[max(at, 0):])
	}
}

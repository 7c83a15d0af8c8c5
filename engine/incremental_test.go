package engine

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// asker puts questions to an Incremental through its jobs, as a run does.
type asker struct {
	search   *Incremental
	verifier Verifier
	job      *Job
	slice    int64
}

func newAsker(f *cnf.Formula) *asker {
	s := &asker{search: NewIncremental(new(tuning.Default()), 0, 0), slice: 50_000}
	s.add(f.Lits)
	return s
}

func (s *asker) add(clauses []cnf.Lit) {
	s.verifier.Add(clauses)
	s.search.Add(clauses, nil)
}

func (s *asker) Solve(ctx context.Context, assumptions ...int) (bool, error) {
	setup := Setup{Tuning: s.search.tuning, Assumed: litsOf(assumptions...)}
	s.job = NewJob(Task{Setup: setup, Incremental: s.search, Interrupted: func() bool { return ctx.Err() != nil }})
	for ctx.Err() == nil {
		switch outcome, _ := s.job.Run(s.slice); outcome {
		case Satisfied:
			return true, s.verifier.Check(s.search, setup.Assumed)
		case Refuted:
			return false, nil
		}
	}
	return false, ctx.Err()
}

// litsOf keeps the zeros that close clauses.
func litsOf(numbers ...int) []cnf.Lit {
	lits := make([]cnf.Lit, len(numbers))
	for i, n := range numbers {
		if n != 0 {
			lits[i] = cnf.FromInt(n)
		}
	}
	return lits
}

func TestAHugeVariableTakesNoTable(t *testing.T) {
	s := newAsker(&cnf.Formula{})
	wantAnswer(t, s, true, -cnf.MaxVars, 2)
	if size := len(s.search.names.table); size > 100 {
		t.Errorf("the table has %d entries", size)
	}
}

func wantAnswer(t *testing.T, s *asker, want bool, assumptions ...int) {
	t.Helper()
	if sat, err := s.Solve(t.Context(), assumptions...); sat != want || err != nil {
		t.Fatalf("under %v: %v, %v; want %v", assumptions, sat, err, want)
	}
}

func TestIncrementalStopsSoonAfterItsContext(t *testing.T) {
	s := newAsker(generate.Random(1, 3, 600, 3000))
	for polls := 1; polls < 40; polls += 9 {
		ctx := &impatient{t.Context(), polls}
		if _, err := s.Solve(ctx); !errors.Is(err, context.Canceled) || ctx.polls < -20 {
			t.Fatalf("%v, and the context was asked %d times after its end", err, -ctx.polls)
		}
	}
}

func TestIncrementalLosesNoClauseWhenLoadingIsCancelled(t *testing.T) {
	const length = 60_000
	s := newAsker(&cnf.Formula{})
	for v := 1; v < length; v++ {
		s.add(litsOf(-v, v+1, 0))
	}
	if _, err := s.Solve(&impatient{t.Context(), 1}); !errors.Is(err, context.Canceled) || len(s.search.pending) == 0 {
		t.Fatalf("%v, with %d literals left to load", err, len(s.search.pending))
	}
	wantAnswer(t, s, false, 1, -length)
}

func TestIncrementalForgetsSpentSelectors(t *testing.T) {
	s := newAsker(&cnf.Formula{})
	for selector := 10; selector < 5000; selector++ {
		s.add(litsOf(1-selector, 0, -selector, 1, 2, -3, 0))
		wantAnswer(t, s, true, selector)
	}
	if core := s.search.core; core.Vars() > 2000 {
		t.Errorf("the search still has %d variables, and %d words of clauses", core.Vars(), len(core.Words))
	}
}

func TestIncrementalKeepsFewClausesFromEasyCalls(t *testing.T) {
	s, random, most := newAsker(generate.Random(1, 3, 100, 350)), oracle.Random(1), 0
	for range 2000 {
		var assumptions []int
		for _, l := range oracle.Clause(random, 100, 8) {
			assumptions = append(assumptions, l.Int())
		}
		if _, err := s.Solve(t.Context(), assumptions...); err != nil {
			t.Fatal(err)
		}
		learned := 0
		for _, c := range s.search.core.All() {
			if c.Is(store.Redundant) {
				learned++
			}
		}
		most = max(most, learned)
	}
	if conflicts := s.search.core.Stats.Conflicts; conflicts < 5000 || most > 3000 {
		t.Errorf("up to %d learned clauses in %d conflicts", most, conflicts)
	}
}

func TestEngineLinksNoNetwork(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	packages := strings.Fields(string(out))
	if err != nil || !slices.Contains(packages, "github.com/lasolve/lasolve/engine/cnf") {
		t.Fatalf("go list: %v\n%s", err, out)
	}
	for _, name := range packages {
		if strings.Contains(name, "nats") || strings.Contains(name, "msgpack") || name == "net" || name == "os/exec" {
			t.Errorf("importing engine links %s", name)
		}
	}
}

func TestARefutedSearchTakesNewVariablesWithPhasesAndPreferences(t *testing.T) {
	o := new(tuning.Default())
	s := NewIncremental(o, 1, 1)
	for _, clauses := range [][]cnf.Lit{{2, 0, 3, 0}, {40, 50, 0}} {
		s.Add(clauses, []cnf.Var{clauses[0].Var() + 30})
		s.Prefer(clauses[:1])
		job := NewJob(Task{Incremental: s, Setup: Setup{Tuning: o, Phases: cnf.NewModel(100), Assumed: clauses[:1]}})
		if outcome, err := job.Run(1000); outcome != Refuted || err != nil {
			t.Errorf("got %v, %v", outcome, err)
		}
	}
}

package experiment

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

func TestGridIsTheProductOfItsAxes(t *testing.T) {
	solvers, err := parseSolvers([]string{"a=x -n={n} {flag} {}", "b=y {}"}, []string{"n=1,2", "flag=,-f"})
	var got []string
	for _, s := range solvers {
		got = append(got, s.name+": "+s.command())
	}
	want := []string{"a/n=1/flag=: x -n=1 {}", "a/n=1/flag=-f: x -n=1 -f {}", "a/n=2/flag=: x -n=2 {}", "a/n=2/flag=-f: x -n=2 -f {}", "b: y {}"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFamilyIsGuessedFromFolderOrName(t *testing.T) {
	for name, want := range map[string]string{
		"uf250-01.cnf": "uf", "3col120_5.cnf.xz": "3col", "planning/a1.cnf": "planning", "hole.dimacs.gz": "hole",
		strings.Repeat("0f", 16) + "-mchess_12.cnf": "mchess",
	} {
		if got := guessFamily(name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestProgressLine(t *testing.T) {
	plan := &store.Plan{Solvers: []store.Solver{{Name: "a"}, {Name: "b"}}, Repeat: 5, TimeLimit: 30}
	r := newResults(nil, plan, []store.Formula{{Name: "f"}, {Name: "skipped"}})
	r.unread["skipped"] = "cut short"
	for _, setup := range r.planned()[:6] {
		if setup.Solver == "a" {
			r.runs[setup] = &store.Run{Setup: setup, Wall: 5}
		}
	}
	done, left := r.progress(2, 10*time.Second)
	if done != "3/10 runs done" || left != "about 1m10s left (at most 1m35s)" {
		t.Errorf("got %q, %q", done, left)
	}
	var out strings.Builder
	console := Console{Progress: &out, Terminal: true}
	console.show(done)
	console.warn("take care")
	if got := out.String(); got != "\r\x1b[K3/10 runs done\r\x1b[Klasolve: take care\n" {
		t.Errorf("a terminal gets %q", got)
	}
}

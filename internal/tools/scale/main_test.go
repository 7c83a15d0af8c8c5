package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func virtualTime(t *testing.T, count int, delay time.Duration) time.Duration {
	o, p := options.Default(), newPredictor()
	o.Incarnations, o.Strategy, p.TickNanos, p.Delay = count, options.March, 1000, delay
	got, err := p.predict(&cnf.Input{Formula: *generate.Random(1, 3, 220, 1000)}, o)
	if err != nil || got.status != run.Unsatisfiable {
		t.Fatalf("%d incarnations: %s, %v", count, got.status, err)
	}
	return got.Now
}

func TestCoresHelpAndDelayHurts(t *testing.T) {
	one, four, far := virtualTime(t, 1, time.Millisecond), virtualTime(t, 4, time.Millisecond), virtualTime(t, 4, time.Second)
	if four > one*2/3 || far < four+2*time.Second {
		t.Errorf("1 incarnation takes %v, 4 take %v, and 4 far away %v", one, four, far)
	}
}

func TestShufflingKeepsTheModelsAndChangesTheText(t *testing.T) {
	f := generate.Random(1, 3, 18, 60)
	other, all := shuffled(f, 1), make([]cnf.Var, f.Vars)
	for i := range all {
		all[i] = cnf.Var(i + 1)
	}
	if want, got := oracle.Count(f, all), oracle.Count(other, all); got != want || want == 0 || slices.Equal(f.Lits, other.Lits) {
		t.Errorf("%d models became %d", want, got)
	}
}

func TestACubeCutsAFormulaToTheTime(t *testing.T) {
	o, p, f := options.Default(), newPredictor(), generate.Random(1, 3, 400, 1900)
	o.Incarnations, o.Strategy, o.WarmUpTicks, p.TickNanos, p.limit = 1, options.Portfolio, 1e6, 100, time.Second
	part, err := p.cut(f, o)
	if err != nil {
		t.Fatal(err)
	}
	got, err := p.predict(&cnf.Input{Formula: *part}, o)
	if took := got.serial + got.Now; err != nil || part.Len() == f.Len() || got.status == run.Unknown || took < p.limit/4 {
		t.Errorf("with %d units it takes %v: %s, %v", part.Len()-f.Len(), took, got.status, err)
	}
}

func TestComparison(t *testing.T) {
	tableOf := func(rows ...string) string {
		text := strings.Join(columns, "\t") + "\n"
		for _, r := range rows {
			f := strings.Fields(r)
			text += strings.Join([]string{f[0], "1", f[2], f[3], "100", "0", "0", "0", "0", f[1], "1"}, "\t") + "\n"
		}
		path := filepath.Join(t.TempDir(), "table")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	before := tableOf("a@1 1 UNSATISFIABLE 1", "a@2 1 UNSATISFIABLE 1", "b 1 SATISFIABLE 2", "lone 1 SATISFIABLE 9")
	for after, want := range map[string]string{
		tableOf("a@1 1 UNSATISFIABLE 1", "a@2 1 UNSATISFIABLE 4", "b 1 UNKNOWN 2"): "UNSATISFIABLE\t2\t2.00\t1.00\t1.00\nSATISFIABLE\t1\t2.00\t2.00\t2.00\nall\t3\t2.00 [2.00, 2.00]",
		tableOf("b 1 UNSATISFIABLE 2"):                                             "the answers on b differ",
		tableOf("b 2 SATISFIABLE 2"):                                               "no run in common",
		tableOf("b 1 SATISFIABLE 2", "b 1 SATISFIABLE 3"):                          "two rows for b",
	} {
		var out strings.Builder
		if err := compareFiles(&out, []string{before, after}); !strings.Contains(fmt.Sprint(&out, err), want) {
			t.Errorf("got %q, %v, want %q", &out, err, want)
		}
	}
}

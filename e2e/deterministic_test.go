package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// trace is all that a deterministic run promises to repeat.
type trace struct {
	Answer string
	Proof  []byte
	Counts struct{ Work, Tree, Sharing map[string]json.RawMessage }
}

// traceOf runs lasolve through solve, which takes its arguments.
func traceOf(t *testing.T, solve func(args ...string) outcome, args ...string) (found trace) {
	t.Helper()
	stats, proof := filepath.Join(t.TempDir(), "stats.json"), filepath.Join(t.TempDir(), "p.drat")
	result := solve(append([]string{"-deterministic", "-quiet", "-stats", stats, "-proof", proof, "-turn-ticks", "100000", "-share-ticks", "200000", "-auto-warmup", "200000"}, args...)...)
	content, err := os.ReadFile(stats)
	if err == nil {
		err = json.Unmarshal(content, &found.Counts)
	}
	if err == nil && result.code == 20 {
		found.Proof, err = os.ReadFile(proof)
	}
	if err != nil || result.code < 10 || string(found.Counts.Work["ticks"]) == "0" {
		t.Fatalf("%v: %v, %+v", args, err, result)
	}
	delete(found.Counts.Work, "split_nanoseconds")
	found.Answer = result.stdout
	return found
}

func repeatedRuns(t *testing.T) (runs [][]string) {
	formula := func(args string) string {
		return writeFile(t, "f.cnf", run(t, "", strings.Fields("generate "+args)...).stdout)
	}
	random, waerden, multiplier := formula("random 3 200 900"), formula("waerden 3 9 76"), formula("multiplier 5")
	return [][]string{
		{"-np", "3", random}, {"-np", "4", waerden}, {"-np", "2", "-seed", "5", multiplier},
		{"-np", "3", "-strategy", "pcasso", multiplier}, {"-np", "3", "-strategy", "cube", waerden},
	}
}

func TestDeterministicRunsRepeat(t *testing.T) {
	t.Parallel()
	here := func(args ...string) outcome { return run(t, "", args...) }
	for _, args := range repeatedRuns(t) {
		first := traceOf(t, here, args...)
		if again := traceOf(t, here, args...); !reflect.DeepEqual(first, again) {
			t.Errorf("%v differs between two runs:\n%s\n%s", args, first.Counts, again.Counts)
		}
	}
	args := repeatedRuns(t)[0]
	if reflect.DeepEqual(traceOf(t, here, args...), traceOf(t, here, append(args, "-seed", "9")...)) {
		t.Errorf("%v is the same with another seed", args)
	}
}

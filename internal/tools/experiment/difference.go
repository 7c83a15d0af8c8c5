package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// refuseDifferent names the first difference that shows two of the shards to be of different experiments.
func refuseDifferent(shards []*shardJournal) error {
	a := shards[0]
	for _, b := range shards[1:] {
		if difference := cmp.Or(solverDifference(a.Plan, b.Plan), formulaDifference(a.Plan.Formulas, b.Plan.Formulas), flagDifference(a.Plan, b.Plan)); difference != "" {
			return differenceError(a, b, difference)
		}
	}
	return refuseDifferentInputs(shards)
}

func differenceError(a, b *shardJournal, difference string) error {
	return fmt.Errorf("%s and %s are shards of different experiments: %s; run one of them again as the other was run, or move it away",
		a.path, b.path, difference)
}

func differs(what, first, second string) string {
	if first == second {
		return ""
	}
	return fmt.Sprintf("%s is %s in the first and %s in the second", what, first, second)
}

func flagDifference(a, b *store.Plan) string {
	timeout := func(seconds float64) string { return time.Duration(math.Round(seconds * 1e9)).String() }
	memory := func(bytes int64) string {
		if bytes == 0 {
			return "not set"
		}
		return fmt.Sprint(float64(bytes)/(1<<20), " MiB")
	}
	return cmp.Or(
		differs("-timeout", timeout(a.TimeLimit), timeout(b.TimeLimit)),
		differs("-memory", memory(a.MemoryLimit), memory(b.MemoryLimit)),
		differs("-repeat", fmt.Sprint(a.Repeat), fmt.Sprint(b.Repeat)),
		differs("the number of shards", fmt.Sprint(a.Shard.Count), fmt.Sprint(b.Shard.Count)))
}

func solverDifference(a, b *store.Plan) string {
	for _, s := range slices.Concat(a.Solvers, b.Solvers) {
		same := func(other store.Solver) bool { return other.Name == s.Name }
		switch i, j := slices.IndexFunc(a.Solvers, same), slices.IndexFunc(b.Solvers, same); {
		case j < 0:
			return fmt.Sprintf("only the first has the solver %q", s.Name)
		case i < 0:
			return fmt.Sprintf("only the second has the solver %q", s.Name)
		case s.Command != b.Solvers[j].Command:
			return differs(fmt.Sprintf("the command of solver %q", s.Name), strconv.Quote(s.Command), strconv.Quote(b.Solvers[j].Command))
		case s.Programs != b.Solvers[j].Programs:
			return fmt.Sprintf("the binaries of solver %q differ", s.Name)
		}
	}
	return ""
}

// formulaDifference goes by content. Names and families may differ, since they come from paths.
func formulaDifference(a, b []store.Formula) string {
	onlyA, onlyB := firstNotIn(a, b), firstNotIn(b, a)
	switch {
	case onlyA != nil && slices.ContainsFunc(b, func(in store.Formula) bool { return in.Name == onlyA.Name && in.Sum != onlyA.Sum }):
		return fmt.Sprintf("the content of %q differs", onlyA.Name)
	case onlyA != nil:
		return fmt.Sprintf("only the first has the formula %q", onlyA.Name)
	case onlyB != nil:
		return fmt.Sprintf("only the second has the formula %q", onlyB.Name)
	}
	theirs := byContent(b)
	for i, in := range byContent(a) {
		if other := theirs[i]; in.Expected != other.Expected || in.Class != other.Class {
			return fmt.Sprintf("-expect gives %q another answer or class", in.Name)
		}
	}
	return ""
}

// firstNotIn returns a formula that has no counterpart of the same content among the others, or nil.
func firstNotIn(formulas, others []store.Formula) *store.Formula {
	copies := map[string]int{}
	for _, in := range others {
		copies[in.Sum]++
	}
	for _, in := range formulas {
		copies[in.Sum]--
		if copies[in.Sum] < 0 {
			return &in
		}
	}
	return nil
}

// refuseDifferentInputs compares the files that the commands name. One that some run
// has written is the solver's output, and may differ.
func refuseDifferentInputs(shards []*shardJournal) error {
	type input struct{ solver, path string }
	type reading struct {
		shard *shardJournal
		sum   string
	}
	runs, readings := map[string]int{}, map[input][]reading{}
	for _, shard := range shards {
		for _, run := range shard.currentRuns() {
			runs[run.Solver]++
			for path, sum := range run.Inputs {
				readings[input{run.Solver, path}] = append(readings[input{run.Solver, path}], reading{shard, sum})
			}
		}
	}
	for in, all := range readings {
		i := slices.IndexFunc(all, func(r reading) bool { return r.sum != all[0].sum })
		switch {
		case i < 0 || len(all) < runs[in.solver]:
		case all[i].shard == all[0].shard:
			return fmt.Errorf("%s: %q, which solver %q reads, changed while the shard ran; run the shard again", all[0].shard.path, in.path, in.solver)
		default:
			return differenceError(all[0].shard, all[i].shard, fmt.Sprintf("the content of %q, which solver %q reads, differs", in.path, in.solver))
		}
	}
	return nil
}

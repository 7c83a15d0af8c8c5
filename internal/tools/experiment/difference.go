package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// refuseDifferent names the first difference that shows two of the shards to be of different experiments.
func refuseDifferent(shards []*shardJournal) error {
	a := shards[0]
	for _, b := range shards[1:] {
		if difference := cmp.Or(solverDifference(a.Plan, b.Plan), formulaDifference(a.plan, b.plan), flagDifference(a, b)); difference != "" {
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

func flagDifference(a, b *shardJournal) string {
	memory := func(bytes int64) string {
		if bytes == 0 {
			return "not set"
		}
		return fmt.Sprint(float64(bytes)/(1<<20), " MiB")
	}
	return cmp.Or(
		differs("-timeout", a.plan.Timeout.String(), b.plan.Timeout.String()),
		differs("-memory", memory(a.plan.Memory), memory(b.plan.Memory)),
		differs("-repeat", fmt.Sprint(a.plan.Repeat), fmt.Sprint(b.plan.Repeat)),
		differs("the number of shards", fmt.Sprint(a.Plan.Shard.Count), fmt.Sprint(b.Plan.Shard.Count)))
}

func solverDifference(a, b *store.Plan) string {
	unmatched := map[string]store.Solver{}
	for _, s := range b.Solvers {
		unmatched[s.Name] = s
	}
	for _, s := range a.Solvers {
		switch other, found := unmatched[s.Name]; {
		case !found:
			return fmt.Sprintf("only the first has the solver %q", s.Name)
		case s.Command != other.Command:
			return differs(fmt.Sprintf("the command of solver %q", s.Name), strconv.Quote(s.Command), strconv.Quote(other.Command))
		case s.Programs != other.Programs:
			return fmt.Sprintf("the binaries of solver %q differ", s.Name)
		}
		delete(unmatched, s.Name)
	}
	if len(unmatched) > 0 {
		return fmt.Sprintf("only the second has the solver %q", slices.Min(slices.Collect(maps.Keys(unmatched))))
	}
	return ""
}

// formulaDifference goes by content. Names and families may differ, since they come from paths.
func formulaDifference(a, b *plan) string {
	onlyA, onlyB := firstNotIn(a.all, b.all), firstNotIn(b.all, a.all)
	switch {
	case onlyA != nil && slices.ContainsFunc(b.all, func(in *instance) bool { return in.name == onlyA.name && in.sum != onlyA.sum }):
		return fmt.Sprintf("the content of %q differs", onlyA.name)
	case onlyA != nil:
		return fmt.Sprintf("only the first has the formula %q", onlyA.name)
	case onlyB != nil:
		return fmt.Sprintf("only the second has the formula %q", onlyB.name)
	}
	theirs := byContent(b.all)
	for i, in := range byContent(a.all) {
		if other := theirs[i]; in.expected != other.expected || in.class != other.class {
			return fmt.Sprintf("-expect gives %q another answer or class", in.name)
		}
	}
	return ""
}

// firstNotIn returns an instance that has no counterpart of the same content among the others, or nil.
func firstNotIn(instances, others []*instance) *instance {
	copies := map[string]int{}
	for _, in := range others {
		copies[in.sum]++
	}
	for _, in := range instances {
		if copies[in.sum]--; copies[in.sum] < 0 {
			return in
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

package experiment

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// experiment is a plan, with the programs and files on this machine that it takes to carry it out.
type experiment struct {
	Options
	plan *store.Plan
	// solvers and paths are by the names in the plan.
	solvers map[string]*solver
	paths   map[string]string
	hashes  hashCache
}

func newExperiment(o Options, warn func(string)) (*experiment, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	e := &experiment{Options: o, solvers: map[string]*solver{}, paths: map[string]string{}, plan: &store.Plan{
		Shard: o.Shard, Repeat: o.Repeat, TimeLimit: o.Timeout.Seconds(), MemoryLimit: o.Memory, Noise: (o.Timeout / 60).Seconds(),
	}}
	if err := e.addSolvers(); err != nil {
		return nil, err
	}
	if err := o.applyReport(e.plan); err != nil {
		return nil, err
	}
	return e, e.addFormulas(warn)
}

func (e *experiment) addSolvers() error {
	solvers, err := parseSolvers(e.Solvers, e.Grids)
	if err != nil {
		return err
	}
	for _, s := range solvers {
		if e.solvers[s.name] != nil {
			return fmt.Errorf("two solvers are named %q", s.name)
		}
		if err := s.locate(); err != nil {
			return err
		}
		sums, err := s.programSums(&e.hashes)
		if err != nil {
			return err
		}
		e.solvers[s.name] = s
		e.plan.Solvers = append(e.plan.Solvers, store.Solver{Name: s.name, Command: s.command(), Programs: sums})
	}
	return nil
}

func (e *experiment) addFormulas(warn func(string)) error {
	instances, err := findInstances(e.Paths)
	if err != nil {
		return err
	}
	if err := applyExpected(instances, e.Expect, warn); err != nil {
		return err
	}
	for _, in := range instances {
		if in.Sum, err = e.hashes.sum(in.path); err != nil {
			return err
		}
		e.paths[in.Name] = in.path
		e.plan.Formulas = append(e.plan.Formulas, in.Formula)
	}
	return nil
}

// inputs returns the files that the experiment or its solvers read.
func (e *experiment) inputs() []string {
	paths := slices.AppendSeq(slices.Clone(e.Expect), maps.Values(e.paths))
	for _, s := range e.solvers {
		paths = slices.AppendSeq(append(paths, s.programs...), maps.Keys(s.namedFiles()))
	}
	return paths
}

// fitting returns the stored runs that can stand for planned ones, and warns of the others.
func (e *experiment) fitting(stored []store.Run, planned []store.Setup, warn func(string)) (fit []store.Run) {
	named := func(s store.Setup) store.Setup {
		return store.Setup{Solver: s.Solver, Instance: s.Instance, Seed: s.Seed}
	}
	candidates := map[store.Setup][]store.Run{}
	for _, run := range stored {
		candidates[named(run.Setup)] = append(candidates[named(run.Setup)], run)
	}
	changes := map[string]int{}
	for _, setup := range planned {
		change, before := "", len(fit)
		for _, run := range candidates[named(setup)] {
			change = e.change(run, setup)
			if change == "" {
				fit = append(fit, run)
			}
		}
		delete(candidates, named(setup))
		if change != "" && len(fit) == before {
			changes[change]++
		}
	}
	for _, change := range slices.Sorted(maps.Keys(changes)) {
		warn(fmt.Sprintf("a %s has changed; runs to repeat: %d", change, changes[change]))
	}
	if len(candidates) > 0 {
		warn(fmt.Sprintf("stored runs that this command does not ask for: %d; they stay in %s, and out of the results", len(candidates), journalName))
	}
	return fit
}

// change names what keeps a stored run from standing for the planned one, if anything does.
func (e *experiment) change(stored store.Run, planned store.Setup) string {
	switch {
	case stored.Command != planned.Command:
		return "command"
	case stored.Programs != planned.Programs:
		return "binary"
	case stored.Formula != planned.Formula:
		return "formula"
	case stored.Setup != planned:
		return "limit"
	case !hasInputs(stored, e.hashes.sums(maps.Keys(stored.Inputs))):
		return "file that the command names"
	}
	return ""
}

// hasInputs reports whether the files that the run has read are among those with the given sums.
func hasInputs(run store.Run, sums map[string]string) bool {
	for path, sum := range run.Inputs {
		if sums[path] != sum {
			return false
		}
	}
	return true
}

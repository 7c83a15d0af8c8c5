package experiment

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// plan is an experiment whose solvers and files have all been found.
type plan struct {
	Options
	solvers   []*solver
	baseline  int
	all       []*instance
	instances []*instance // those of all that this shard runs
	hashes    hashCache
}

// task is one planned run.
type task struct{ instance, solver, seed int }

func newPlan(o Options, warn func(string)) (*plan, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	p := &plan{Options: o}
	if err := p.findSolvers(); err != nil {
		return nil, err
	}
	var err error
	if p.all, err = findInstances(o.Paths); err != nil {
		return nil, err
	}
	switch unlisted, err := applyExpected(p.all, o.Expect); {
	case err != nil:
		return nil, err
	case unlisted > 0 && len(o.Expect) > 0:
		warn(fmt.Sprintf("-expect does not list %d of the %d files", unlisted, len(p.all)))
	}
	for _, in := range p.all {
		if in.sum, err = p.hashes.sum(in.path); err != nil {
			return nil, err
		}
	}
	if p.instances = p.share(); len(p.instances) == 0 {
		warn(fmt.Sprintf("shard %v has no file, since there are fewer files than shards", p.Shard))
	}
	return p, nil
}

func (p *plan) findSolvers() (err error) {
	if p.solvers, err = parseSolvers(p.Solvers, p.Grids); err != nil {
		return err
	}
	for _, s := range p.solvers {
		if err := s.locate(&p.hashes); err != nil {
			return err
		}
	}
	return p.findBaseline()
}

func (p *plan) findBaseline() error {
	var names []string
	for _, s := range p.solvers {
		names = append(names, s.name)
	}
	if p.Baseline != "" {
		if p.baseline = slices.Index(names, p.Baseline); p.baseline < 0 {
			return fmt.Errorf("-baseline %q is none of the solvers %q", p.Baseline, names)
		}
	}
	return nil
}

// tasks lists the runs file by file, so that a drift in the machine's speed meets all solvers alike.
func (p *plan) tasks() []task {
	var tasks []task
	for instance := range p.instances {
		for seed := 1; seed <= p.Repeat; seed++ {
			for solver := range p.solvers {
				tasks = append(tasks, task{instance, solver, seed})
			}
		}
	}
	return tasks
}

func (p *plan) setup(t task) store.Setup {
	s, in := p.solvers[t.solver], p.instances[t.instance]
	return store.Setup{
		Solver: s.name, Command: s.command(), Programs: s.identity,
		Instance: in.name, Formula: in.sum, Seed: t.seed,
		TimeLimit: p.Timeout.Seconds(), MemoryLimit: p.Memory,
	}
}

// taskFinder returns the inverse of setup.
func (p *plan) taskFinder() func(store.Setup) (t task, planned bool) {
	instances, solvers := map[string]int{}, map[string]int{}
	for i, in := range p.instances {
		instances[in.name] = i
	}
	for i, s := range p.solvers {
		solvers[s.name] = i
	}
	return func(setup store.Setup) (task, bool) {
		instance, found := instances[setup.Instance]
		t := task{instance, solvers[setup.Solver], setup.Seed}
		return t, found && 1 <= t.seed && t.seed <= p.Repeat && p.setup(t) == setup
	}
}

// fitting returns the stored runs that can stand for planned ones, and warns of the others.
func (p *plan) fitting(stored []store.Run, warn func(string)) (fit []store.Run) {
	type key struct {
		solver, instance string
		seed             int
	}
	candidates := map[key][]*store.Run{}
	for i := range stored {
		k := key{stored[i].Solver, stored[i].Instance, stored[i].Seed}
		candidates[k] = append(candidates[k], &stored[i])
	}
	changes := map[string]int{}
	for _, t := range p.tasks() {
		setup := p.setup(t)
		k := key{setup.Solver, setup.Instance, setup.Seed}
		change, before := "", len(fit)
		for _, run := range candidates[k] {
			if change = p.change(run, setup); change == "" {
				fit = append(fit, *run)
			}
		}
		delete(candidates, k)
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
func (p *plan) change(stored *store.Run, planned store.Setup) string {
	switch {
	case stored.Command != planned.Command:
		return "command"
	case stored.Programs != planned.Programs:
		return "binary"
	case stored.Formula != planned.Formula:
		return "formula"
	case stored.Setup != planned:
		return "limit"
	case !p.hashes.matches(stored.Inputs):
		return "file that the command names"
	}
	return ""
}

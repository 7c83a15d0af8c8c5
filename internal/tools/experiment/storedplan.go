package experiment

import (
	"fmt"
	"math"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/words"
)

// toStore returns what a merge has to know of a shard's plan.
func (p *plan) toStore() *store.Plan {
	stored := &store.Plan{
		Shard: p.Shard, Repeat: p.Repeat, TimeLimit: p.Timeout.Seconds(), MemoryLimit: p.Memory,
		Baseline: p.solvers[p.baseline].name, Noise: p.noise().Seconds(),
	}
	named := map[string]string{}
	for _, s := range p.solvers {
		stored.Solvers = append(stored.Solvers, store.Solver{Name: s.name, Command: s.command(), Programs: s.identity})
		for path := range s.namedFiles() {
			if sum, err := p.hashes.sum(path); err == nil {
				named[path], stored.NamedFiles = sum, named
			}
		}
	}
	for _, in := range p.all {
		stored.Formulas = append(stored.Formulas, store.Formula{Name: in.name, Sum: in.sum, Class: in.class, Family: in.family, Expected: in.expected})
	}
	return stored
}

// planFromStore returns the whole experiment. It has no paths, so it can be reported on but not run.
func planFromStore(stored *store.Plan) (*plan, error) {
	p := &plan{Options: Options{
		Repeat: stored.Repeat, Timeout: duration(stored.TimeLimit), Memory: stored.MemoryLimit,
		Baseline: stored.Baseline, Noise: duration(stored.Noise),
	}}
	for _, s := range stored.Solvers {
		line, err := words.Split(s.Command)
		if err != nil || len(line) == 0 {
			return nil, fmt.Errorf("the command of solver %q is damaged", s.Name)
		}
		p.solvers = append(p.solvers, &solver{name: s.Name, words: line, identity: s.Programs})
	}
	for _, f := range stored.Formulas {
		p.all = append(p.all, &instance{name: f.Name, sum: f.Sum, class: f.Class, family: f.Family, expected: f.Expected})
	}
	p.instances = p.all
	return p, nil
}

// duration undoes Duration.Seconds.
func duration(seconds float64) time.Duration {
	whole, fraction := math.Modf(seconds)
	return time.Duration(whole)*time.Second + time.Duration(math.Round(fraction*1e9))
}

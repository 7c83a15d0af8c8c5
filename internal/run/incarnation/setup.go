package incarnation

import (
	"errors"
	"slices"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run/growing"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// setUp ends the jobs in hand, and begins an epoch.
func (in *Incarnation) setUp(setup *protocol.Setup) (err error) {
	for i := range in.lanes {
		if err := in.kill(&in.lanes[i]); err != nil {
			return err
		}
		in.lanes[i].assignment = 0
	}
	if setup.Forgets {
		in.input, in.search = growing.Input{}, nil
		in.checkers[protocol.InputChecker].Abandon()
		in.released()
	}
	mapBase := in.host.MapBase
	if setup.Unsimplified {
		mapBase = in.host.MapInput
	}
	switch {
	case setup.Grows:
		in.input.Add(setup.Base.Lits, setup.Frozen)
		setup.Base.Lits = in.input.Lits
	case setup.MappedLits > 0 && mapBase == nil:
		return errors.New("the master expects the base to be mapped, and it cannot be")
	case setup.MappedLits > 0:
		if setup.Base.Lits, err = mapBase(setup.MappedLits); err != nil {
			return err
		}
	}
	if setup.Restricted && setup.SplitVars == nil {
		setup.SplitVars = []cnf.Var{}
	}
	if in.options == nil || !slices.Equal(setup.Options, in.setup.Options) {
		in.options, err = engine.ParseOptions(setup.Options)
	}
	in.setup = setup
	return err
}

// task returns what the engine needs for a job.
func (in *Incarnation) task(job *protocol.Job, fresh cnf.Var, checker int) (task engine.Task, err error) {
	s := in.setup
	task = engine.Task{
		Base: &s.Base, Unsimplified: s.Unsimplified, Input: &s.Input, Goals: s.Goals, Assumed: s.Assumed, EasyOnly: s.EasyOnly, Phases: s.Phases,
		Path: job.Path, Method: job.Method, Variant: job.Variant, Snapshot: job.Snapshot,
		Options: in.options, Seed: s.Seed, AdoptActivity: s.AdoptActivity, AdoptPhases: s.AdoptPhases,
		ExportDepth: s.ExportDepths - 1, Frozen: s.Frozen, SplitVars: s.SplitVars,
		Names: s.Names, Condition: s.Condition, Fresh: fresh, Clock: in.host.Clock, Stopwatch: in.host.Stopwatch, Interrupted: in.host.Interrupted,
	}
	if s.WritesDRAT {
		task.Proof = &in.proof
	}
	if s.Checks {
		task.Checker = in.checkerFor(checker)
	}
	if s.Grows {
		task.Incremental, err = in.searchOfInput(job.Variant)
	}
	return task, err
}

// searchOfInput returns the search that lasts from epoch to epoch, with all clauses so far.
func (in *Incarnation) searchOfInput(variant int) (*engine.Incremental, error) {
	if in.host.Search != nil {
		return in.host.Search, nil
	}
	if in.search == nil {
		simplify, err := options.ParseSimplify(in.setup.Simplify)
		if err != nil {
			return nil, err
		}
		in.search = engine.NewIncremental(in.options, simplify, in.setup.Seed, variant)
		if in.setup.Checks {
			in.search.Check(in.checkerFor(protocol.InputChecker))
		}
	}
	in.search.Add(in.input.Since(in.id))
	return in.search, nil
}

func (in *Incarnation) released() {
	if in.host.Released != nil {
		in.host.Released()
	}
}

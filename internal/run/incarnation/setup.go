package incarnation

import (
	"errors"
	"io"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/run/growing"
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
	in.setup = setup
	return nil
}

// task returns what the engine needs for a job.
func (in *Incarnation) task(job *protocol.Job, fresh cnf.Var, checker int) engine.Task {
	s := in.setup
	task := engine.Task{
		Setup: s.Setup, Path: job.Path, Method: job.Method, Variant: job.Variant, Snapshot: job.Snapshot,
		Fresh: fresh, Clock: in.host.Clock, Stopwatch: in.host.Stopwatch, Interrupted: in.host.Interrupted,
	}
	if s.WritesDRAT {
		task.Proof = &in.proof
	}
	if s.Checks {
		task.Checker = in.checkerFor(checker)
	}
	if s.Grows {
		task.Incremental = in.searchOfInput(job.Variant, task.Proof)
	}
	return task
}

// searchOfInput returns the search that lasts from epoch to epoch, with all clauses so far.
func (in *Incarnation) searchOfInput(variant int, drat io.Writer) *engine.Incremental {
	if in.host.Search != nil {
		return in.host.Search
	}
	if in.search == nil {
		in.search = engine.NewIncremental(in.setup.Tuning, in.setup.Seed, variant)
		var checker steps.Sink
		if in.setup.Checks {
			checker = in.checkerFor(protocol.InputChecker)
		}
		in.search.Trace(drat, checker)
	}
	in.search.Add(in.input.Since(in.id))
	return in.search
}

func (in *Incarnation) released() {
	if in.host.Released != nil {
		in.host.Released()
	}
}

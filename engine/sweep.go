package engine

import (
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/sweep"
)

func (j *Job) startSweeper() {
	t := &j.task
	p := sweep.Problem{Formula: &t.Base, Assumed: t.Assumed, Tuning: *t.Tuning, Seed: t.Seed<<16 + uint64(t.Variant), Log: j.log, Exporting: t.ExportDepths > 0}
	if t.Tuning.Enumerate {
		p.Slowdown = t.Slowdown
	}
	j.sweeper = sweep.New(p)
}

func (j *Job) sweep(budget int64) {
	switch j.sweeper.Run(budget) {
	case cdcl.Satisfied:
		j.outcome, j.model = Satisfied, j.sweeper.Model
	case cdcl.Refuted:
		j.outcome = Refuted
	case cdcl.Failed:
		j.outcome, j.failed = Refuted, j.sweeper.Failed
	}
}

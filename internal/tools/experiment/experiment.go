package experiment

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/experiment/report"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

// Console is where an experiment speaks.
type Console struct {
	Summary  io.Writer
	Progress io.Writer // also gets warnings
	Terminal bool      // Progress can redraw a line
}

// Run makes the runs of the experiment or its shard that o.Out does not hold yet,
// and reports on all that it then holds, even if it stops early.
// It tells whether some answer is wrong.
func Run(ctx context.Context, o Options, console Console) (wrong bool, err error) {
	if err := supervise.Supported(); err != nil {
		return false, err
	}
	progress := &progress{out: console.Progress, terminal: console.Terminal}
	var p *plan
	err = interrupt.Do(func() (err error) {
		p, err = newPlan(o, progress.warn)
		return err
	})
	if err != nil {
		return false, err
	}
	files := output.NewSet("", p.inputs()...)
	defer files.Discard()
	page, err := p.openOut(files)
	if err != nil {
		return false, err
	}
	results, err := openResults(p, progress.warn)
	if err != nil {
		return false, err
	}
	page.RemoveOld() // after a kill, a page about older rows would mislead

	pending := results.pending()
	end := progress.begin(results, pending)
	err = runAll(ctx, results, pending, progress)
	end()
	e := results.describe()
	if p.isShard() {
		e.Part = "shard " + p.Shard.String()
	}
	wrong, unwritten := results.publish(e, page, console.Summary)
	return wrong, errors.Join(cmp.Or(err, results.skipError()), unwritten)
}

func (r *results) describe() report.Experiment {
	p := r.plan
	e := report.Experiment{
		Baseline: p.baseline, Files: len(p.instances), Repeat: p.Repeat, TimeLimit: p.Timeout.Seconds(), MemoryLimit: p.Memory,
		Noise: p.noise().Seconds(), Skipped: r.skipped(),
	}
	e.Rows, e.Doubles = r.rows()
	for _, s := range p.solvers {
		e.Solvers = append(e.Solvers, report.Solver{Name: s.name, Command: s.command()})
	}
	return e
}

// publish writes the report in its three forms, and closes the journal. It tells whether some answer is wrong.
func (r *results) publish(e report.Experiment, page *output.File, summary io.Writer) (wrong bool, err error) {
	measured := report.New(e)
	return measured.HasWrong(), errors.Join(r.rewriteCSV(), page.Fill(measured.WriteHTML), r.journal.Close(), measured.WriteSummary(summary))
}

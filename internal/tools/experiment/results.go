package experiment

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/experiment/report"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// results holds the finished runs of a plan, and keeps the journal and results.csv in step with them.
type results struct {
	*folder
	plan *store.Plan
	// formulas are those of the plan, or a shard's share of them.
	formulas []store.Formula
	runs     map[store.Setup]*store.Run
	// These are by the formula's name: the runs that were made once more, and why the file is skipped.
	duplicates map[string][]*store.Run
	unread     map[string]string
}

func newResults(out *folder, plan *store.Plan, formulas []store.Formula) *results {
	return &results{out, plan, formulas, map[store.Setup]*store.Run{}, map[string][]*store.Run{}, map[string]string{}}
}

func (r *results) planned() []store.Setup { return r.plan.Setups(r.formulas...) }

func (r *results) pending() []store.Setup {
	return slices.DeleteFunc(r.planned(), func(s store.Setup) bool { return r.runs[s] != nil })
}

// adopt counts one of the runs for each setup. All of them fit the plan.
func (r *results) adopt(runs []store.Run) {
	byFormula := map[string][]*store.Run{}
	for _, run := range distinct(runs, nil) {
		byFormula[run.Instance] = append(byFormula[run.Instance], run)
	}
	for name, runs := range byFormula {
		sortByPrecedence(runs)
		for _, run := range runs {
			if r.runs[run.Setup] == nil {
				r.runs[run.Setup] = run
			} else {
				r.duplicates[name] = append(r.duplicates[name], run)
			}
		}
	}
}

// copyIn appends the runs of other journals, unless this journal had them when it was opened.
func (r *results) copyIn(runs []store.Run) error {
	for _, run := range distinct(runs, r.stored.Runs) {
		if err := r.journal.Append(*run); err != nil {
			return err
		}
	}
	return nil
}

// add stores a run on f, and appends its row to results.csv. If it overturns the
// result of an earlier row, the file is written anew.
func (r *results) add(f store.Formula, run store.Run) error {
	if err := r.journal.Append(run); err != nil {
		return err
	}
	if r.plan.Shard.Valid() { // A node that fails takes with it what it has not sent to the shared disk.
		if err := r.journal.Sync(); err != nil {
			return err
		}
	}
	before, _ := r.rows(f)
	r.runs[run.Setup] = &run
	after, _ := r.rows(f)
	i := slices.IndexFunc(after, func(row report.Row) bool { return row.Setup == run.Setup })
	added := after[i]
	if slices.EqualFunc(before, slices.Delete(after, i, i+1), func(a, b report.Row) bool { return a.Result == b.Result }) {
		if file, err := os.OpenFile(filepath.Join(r.path, csvName), os.O_WRONLY|os.O_APPEND, 0); err == nil {
			return errors.Join(report.AppendCSV(file, added), file.Close())
		}
	}
	return r.rewriteCSV()
}

// skip notes that a file cannot be read. A shard stores that, or a merge would take it for unfinished.
func (r *results) skip(name string, cause error) error {
	known := r.unread[name] != ""
	r.unread[name] = cause.Error()
	if known || !r.plan.Shard.Valid() {
		return nil
	}
	return r.journal.AppendSkip(store.Skip{Instance: name, Cause: cause.Error()})
}

// rows checks the duplicates together with the runs that count, so that no wrong answer and no evidence of one is dropped with them.
func (r *results) rows(formulas ...store.Formula) (rows, duplicates []report.Row) {
	for _, f := range formulas {
		var runs []*store.Run
		for _, setup := range r.plan.Setups(f) {
			if run := r.runs[setup]; run != nil {
				runs = append(runs, run)
			}
		}
		all := crossCheck(f, append(runs, r.duplicates[f.Name]...))
		rows, duplicates = append(rows, all[:len(runs)]...), append(duplicates, all[len(runs):]...)
	}
	return rows, duplicates
}

func (r *results) rewriteCSV() error {
	rows, _ := r.rows(r.formulas...)
	return output.Write(filepath.Join(r.path, csvName), func(w io.Writer) error { return report.WriteCSV(w, rows) })
}

// publish completes e, and writes the report in its three forms. It tells whether some answer is wrong.
// A skipped file is an error too, unless stopped already says why the report is incomplete.
func (r *results) publish(e report.Experiment, summary io.Writer, stopped error) (wrong bool, err error) {
	p := r.plan
	e.Files, e.Repeat, e.TimeLimit, e.MemoryLimit, e.Noise = len(r.formulas), p.Repeat, p.TimeLimit, p.MemoryLimit, p.Noise
	e.Solvers, e.Baseline = p.Solvers, p.BaselineIndex()
	e.Rows, e.Duplicates = r.rows(r.formulas...)
	for _, f := range r.formulas {
		if cause := r.unread[f.Name]; cause != "" {
			e.Skipped = append(e.Skipped, cause)
		}
	}
	if stopped == nil && len(e.Skipped) > 0 {
		stopped = fmt.Errorf("%d of the %d files cannot be read; the first: %s", len(e.Skipped), e.Files, report.Printable(e.Skipped[0]))
	}
	measured := report.New(e)
	return measured.HasWrong(), errors.Join(stopped, r.rewriteCSV(), r.page.Fill(measured.WriteHTML), r.journal.Sync(), measured.WriteSummary(summary))
}

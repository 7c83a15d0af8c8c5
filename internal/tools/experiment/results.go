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

// results holds the plan's finished runs, and keeps the journal and results.csv in step with them.
type results struct {
	plan    *plan
	journal *store.Journal
	// These are by instance.
	runs    [][]*store.Run // then by seed and solver; nil until finished
	doubles [][]*store.Run // further runs of the same tasks
	unread  []string       // why the file is skipped, if it is
}

// openResults takes over the stored runs that fit the plan.
func openResults(p *plan, warn func(string)) (*results, error) {
	journal, stored, err := store.Open(filepath.Join(p.folder(), journalName))
	if err != nil {
		return nil, err
	}
	r, runs := newResults(p, journal), p.fitting(stored.Runs, warn)
	if p.isShard() {
		err = r.startShard(runs, stored.Plan)
	} else {
		r.adopt(runs)
	}
	if err == nil {
		err = r.rewriteCSV()
	}
	if err != nil {
		return nil, errors.Join(err, journal.Close())
	}
	return r, nil
}

func newResults(p *plan, journal *store.Journal) *results {
	n := len(p.instances)
	r := &results{plan: p, journal: journal, runs: make([][]*store.Run, n), doubles: make([][]*store.Run, n), unread: make([]string, n)}
	for i := range r.runs {
		r.runs[i] = make([]*store.Run, p.Repeat*len(p.solvers))
	}
	return r
}

func (r *results) slot(t task) **store.Run {
	return &r.runs[t.instance][(t.seed-1)*len(r.plan.solvers)+t.solver]
}

// adopt gives each task one of the runs, all of which fit the plan.
func (r *results) adopt(runs []store.Run) {
	find := r.plan.taskFinder()
	byInstance := make([][]*store.Run, len(r.runs))
	for _, run := range distinct(runs, nil) {
		t, _ := find(run.Setup)
		byInstance[t.instance] = append(byInstance[t.instance], run)
	}
	for instance, runs := range byInstance {
		sortByPrecedence(runs)
		for _, run := range runs {
			if t, _ := find(run.Setup); *r.slot(t) == nil {
				*r.slot(t) = run
			} else {
				r.doubles[instance] = append(r.doubles[instance], run)
			}
		}
	}
}

// copyIn appends the runs of other journals, unless they are among the stored ones of this journal.
func (r *results) copyIn(runs, stored []store.Run) error {
	for _, run := range distinct(runs, stored) {
		if err := r.journal.Append(*run); err != nil {
			return err
		}
	}
	return nil
}

func (r *results) pending() []task {
	return slices.DeleteFunc(r.plan.tasks(), func(t task) bool { return *r.slot(t) != nil })
}

// add stores a run and appends its row to results.csv. If it overturns the
// result of an earlier row, the file is written anew.
func (r *results) add(t task, run store.Run) error {
	if err := r.journal.Append(run); err != nil {
		return err
	}
	if r.plan.isShard() { // A node that fails takes with it what it has not sent to the shared disk.
		if err := r.journal.Sync(); err != nil {
			return err
		}
	}
	before, _ := r.rowsOf(t.instance)
	*r.slot(t) = &run
	after, _ := r.rowsOf(t.instance)
	i := slices.IndexFunc(after, func(row report.Row) bool { return row.Setup == run.Setup })
	added := after[i]
	if slices.EqualFunc(before, slices.Delete(after, i, i+1), func(a, b report.Row) bool { return a.Result == b.Result }) {
		if file, err := os.OpenFile(filepath.Join(r.plan.folder(), csvName), os.O_WRONLY|os.O_APPEND, 0); err == nil {
			return errors.Join(report.AppendCSV(file, added), file.Close())
		}
	}
	return r.rewriteCSV()
}

// skip notes that a file cannot be read. A shard stores that, or a merge would take it for unfinished.
func (r *results) skip(instance int, cause error) error {
	known := r.unread[instance] != ""
	if r.unread[instance] = cause.Error(); known || !r.plan.isShard() {
		return nil
	}
	return r.journal.AppendSkip(store.Skip{Instance: r.plan.instances[instance].name, Cause: cause.Error()})
}

func (r *results) skipped() []string {
	return slices.DeleteFunc(slices.Clone(r.unread), func(cause string) bool { return cause == "" })
}

// skipError is nil if no file is skipped.
func (r *results) skipError() error {
	skipped := r.skipped()
	if len(skipped) == 0 {
		return nil
	}
	return fmt.Errorf("%d of the %d files cannot be read; the first: %s", len(skipped), len(r.plan.instances), report.Printable(skipped[0]))
}

// rowsOf checks the doubles together with the rows, so that no wrong answer and no evidence of one is dropped with them.
func (r *results) rowsOf(instance int) (rows, doubles []report.Row) {
	all := crossCheck(r.plan.instances[instance], slices.Concat(r.runs[instance], r.doubles[instance]))
	counted := len(all) - len(r.doubles[instance])
	return all[:counted], all[counted:]
}

func (r *results) rows() (rows, doubles []report.Row) {
	for instance := range r.runs {
		counted, further := r.rowsOf(instance)
		rows, doubles = append(rows, counted...), append(doubles, further...)
	}
	return rows, doubles
}

func (r *results) rewriteCSV() error {
	rows, _ := r.rows()
	return output.Write(filepath.Join(r.plan.folder(), csvName), func(w io.Writer) error { return report.WriteCSV(w, rows) })
}

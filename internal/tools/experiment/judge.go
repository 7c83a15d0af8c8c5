package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/tools/experiment/report"
	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

// The exit codes of the SAT Competition.
const (
	exitSat   = 10
	exitUnsat = 20
)

type verdict struct {
	result store.Result
	// checked is about a model, and proved about a proof.
	checked, proved bool
	note            string
}

// judge decides a run from its own outcome.
func judge(o *supervise.Outcome, formula *cnf.Formula) verdict {
	out := &o.Output
	sat, unsat := out.Sat || o.ExitCode == exitSat, out.Unsat || o.ExitCode == exitUnsat
	oddExit := o.ExitCode != 0 && o.ExitCode != exitSat && o.ExitCode != exitUnsat
	switch {
	case o.Ending == supervise.TimedOut:
		return verdict{result: store.Timeout}
	case o.Ending == supervise.OutOfMemory:
		return verdict{result: store.Memout}
	case o.Ending == supervise.Failed:
		return crash(o.Failure, o.Stderr)
	case out.Unknown && !out.Sat && !out.Unsat:
		return verdict{result: store.Unknown}
	case sat && unsat:
		return verdict{result: store.Wrong, note: "its s lines and exit code say both SAT and UNSAT"}
	case oddExit && (!sat && !unsat || o.ExitCode > 128 || out.Model != nil && !out.ModelClosed):
		// Above 128, a shell tells of a child that died of a signal.
		return crash(fmt.Sprintf("exit code %d", o.ExitCode), o.Stderr)
	case unsat:
		return verdict{result: store.Unsat}
	case sat:
		return judgeModel(out, formula)
	}
	return verdict{result: store.Unknown, note: "no s line"}
}

func crash(cause, stderr string) verdict {
	return verdict{result: store.Crash, note: strings.TrimSuffix(cause+": "+stderr, ": ")}
}

func judgeModel(out *supervise.Output, formula *cnf.Formula) verdict {
	if out.Model == nil {
		return verdict{result: store.Sat}
	}
	if out.ModelFault != "" {
		return verdict{result: store.Wrong, note: out.ModelFault}
	}
	if _, number := out.Model.Violated(formula); number != 0 {
		return verdict{result: store.Wrong, note: fmt.Sprintf("the model makes clause %d false", number)}
	}
	return verdict{result: store.Sat, checked: true}
}

// judgeProof decides a claim of UNSAT by the proof at path. It takes one job's share of the machine.
func judgeProof(ctx context.Context, path string, formula *cnf.Formula, jobs int) verdict {
	// Opening a pipe would wait for ever.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return verdict{result: store.Wrong, note: "says UNSAT, but wrote no proof to " + proofPlaceholder}
	}
	file, err := os.Open(path)
	if err != nil {
		return verdict{result: store.Unsat, note: err.Error()}
	}
	defer file.Close()
	_, err = proof.Check(ctx, formula, file, proof.CheckOptions{Cores: machine.Cores() / jobs, Memory: machine.Memory() / int64(jobs)})
	switch {
	case errors.Is(err, proof.ErrFormat):
		return verdict{result: store.Unsat, note: "its proof is not checked: " + err.Error()}
	case err != nil:
		return verdict{result: store.Wrong, note: "says UNSAT, but its proof does not hold: " + err.Error()}
	}
	return verdict{result: store.Unsat, proved: true}
}

// crossCheck compares the runs on one instance with the best evidence there is: a
// checked model or proof, else the expected answer, else each other. Where only claims
// stand against each other, both sides are WRONG, for one of them is.
func crossCheck(f store.Formula, runs []*store.Run) []report.Row {
	rows := make([]report.Row, 0, len(runs))
	for _, run := range runs {
		rows = append(rows, report.Row{Run: *run, Class: f.Class, Family: f.Family, Expected: f.Expected})
	}
	against := map[store.Result]string{}
	if i := slices.IndexFunc(rows, func(r report.Row) bool { return r.Checked }); i >= 0 {
		against[store.Unsat] = rows[i].Solver + " gave a model that checks"
	} else if i := slices.IndexFunc(rows, func(r report.Row) bool { return r.Proved }); i >= 0 {
		against[store.Sat] = rows[i].Solver + " gave a proof that checks"
	} else if f.Expected != "" {
		against[opposite(f.Expected)] = "the expected answer is " + string(f.Expected)
	} else {
		for i := range rows {
			if row := &rows[i]; row.Result.Solved() {
				against[opposite(row.Result)] = fmt.Sprintf("%s says %s, and no model or proof settles it", row.Solver, row.Result)
			}
		}
	}
	for i := range rows {
		if row := &rows[i]; against[row.Result] != "" {
			row.Result, row.Note = store.Wrong, fmt.Sprintf("says %s, but %s", row.Result, against[row.Result])
		}
	}
	return rows
}

func opposite(answer store.Result) store.Result {
	if answer == store.Sat {
		return store.Unsat
	}
	return store.Sat
}

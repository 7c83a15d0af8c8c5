// Package report turns an experiment's rows into results.csv, a summary for the
// terminal and report.html.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// Row is a run whose result has been compared with the expected answer and with the other runs.
type Row struct {
	store.Run
	Class, Family string
	Expected      store.Result // empty if unknown
}

// Unchecked reports whether the row has an answer without a model or a proof to show for it.
func (r *Row) Unchecked() bool { return r.Result.Solved() && !r.Checked && !r.Proved }

// Experiment is what a report is about.
type Experiment struct {
	Solvers     []store.Solver
	Baseline    int // index in Solvers
	Files       int
	Repeat      int
	TimeLimit   float64 // seconds
	MemoryLimit int64   // bytes; 0 for none
	Noise       float64 // seconds; sets the careful ranking's tie zone
	Part        string  // such as "shard 2/3"; empty if the experiment has no shards
	Rows        []Row
	Duplicates  []Row    // runs that were made once more; they are not measured, but may be wrong
	Gaps        []string // a sentence on the shards that are missing, and one on those that are unfinished
	Skipped     []string // why each unreadable file was left out
}

// Report holds an experiment's measures.
type Report struct {
	Experiment
	wrong             []string
	files             []file
	overall           group
	classes, families []group
	ranking           ranking
}

// New computes the measures. They cover the files on which every solver has
// made all its runs, so that an unfinished experiment still compares like with like.
func New(e Experiment) *Report {
	r := &Report{Experiment: e, wrong: wrongAnswers(slices.Concat(e.Rows, e.Duplicates))}
	r.files = e.completeFiles()
	r.overall = e.measure("all", r.files)
	r.classes = r.groupBy(func(f file) string { return f.Class })
	r.families = r.groupBy(func(f file) string { return f.Family })
	r.ranking = rankCarefully(r.files, len(e.Solvers), e.Noise)
	return r
}

// HasWrong reports whether a solver, or the table of expected answers, is wrong.
func (r *Report) HasWrong() bool { return len(r.wrong) > 0 }

func wrongAnswers(rows []Row) []string {
	var wrong []string
	refuted := map[string]bool{}
	for i := range rows {
		switch row := &rows[i]; {
		case row.Result == store.Wrong:
			wrong = append(wrong, fmt.Sprintf("%s on %s (seed %d): %s", row.Solver, row.Instance, row.Seed, row.Note))
		case row.Checked && row.Expected == store.Unsat && !refuted[row.Instance]:
			refuted[row.Instance] = true
			wrong = append(wrong, fmt.Sprintf("the expected answer for %s: it is UNSAT, but %s gave a model that checks", row.Instance, row.Solver))
		case row.Proved && row.Expected == store.Sat && !refuted[row.Instance]:
			refuted[row.Instance] = true
			wrong = append(wrong, fmt.Sprintf("the expected answer for %s: it is SAT, but %s gave a proof that checks", row.Instance, row.Solver))
		}
	}
	return wrong
}

// groupBy measures the files under each name. It returns nil if none has a name.
func (r *Report) groupBy(name func(file) string) []group {
	if !slices.ContainsFunc(r.files, func(f file) bool { return name(f) != "" }) {
		return nil
	}
	members := map[string][]file{}
	for _, f := range r.files {
		key := cmp.Or(name(f), "(none)")
		members[key] = append(members[key], f)
	}
	var groups []group
	for _, key := range slices.Sorted(maps.Keys(members)) {
		groups = append(groups, r.measure(key, members[key]))
	}
	return groups
}

// cautions lists what a reader must know before trusting the figures.
func (r *Report) cautions() []string {
	cautions := slices.Clone(r.Gaps)
	for _, why := range r.Skipped {
		cautions = append(cautions, "Skipped: "+why)
	}
	if len(r.files) < r.Files-len(r.Skipped) {
		cautions = append(cautions, fmt.Sprintf("Unfinished: the measures cover the %d of %d files that every solver has completed.", len(r.files), r.Files))
	}
	noModel, noProof, crashes := map[string]int{}, map[string]int{}, map[string][]*Row{}
	for i := range r.Rows {
		switch row := &r.Rows[i]; {
		case row.Unchecked() && row.Result == store.Sat:
			noModel[row.Solver]++
		case row.Unchecked():
			noProof[row.Solver]++
		case row.Result == store.Crash:
			crashes[row.Solver] = append(crashes[row.Solver], row)
		}
	}
	for _, s := range r.Solvers {
		if n := noModel[s.Name]; n > 0 {
			cautions = append(cautions, fmt.Sprintf("Unchecked: %s gave %s without a model.", s.Name, count(n, "SAT answer")))
		}
		if n := noProof[s.Name]; n > 0 {
			cautions = append(cautions, fmt.Sprintf("Unchecked: %s gave %s without a checked proof; {proof} in its command names a file for one.", s.Name, count(n, "UNSAT answer")))
		}
		if rows := crashes[s.Name]; len(rows) > 0 {
			cautions = append(cautions, fmt.Sprintf("Crashed: %s in %s, first on %s: %s", s.Name, count(len(rows), "run"), rows[0].Instance, rows[0].Note))
		}
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Jobs != r.Rows[0].Jobs }) {
		cautions = append(cautions, "Mixed load: the runs were made under different values of -jobs.")
	}
	if files := r.filesOnSeveralMachines(); len(files) > 0 {
		cautions = append(cautions, fmt.Sprintf("Mixed machines: the runs on %s were not all made on one machine, first on %s.", count(len(files), "file"), files[0]))
	}
	if len(r.Duplicates) > 0 {
		cautions = append(cautions, fmt.Sprintf("Doubled: each run counts once, which leaves out %s.", count(len(r.Duplicates), "further run")))
	}
	return cautions
}

// scope describes the experiment in a line.
func (r *Report) scope() string {
	scope := fmt.Sprintf("%s, %s, %s; limit %g s", count(len(r.Solvers), "solver"), count(r.Files, "file"), count(len(r.Rows), "run"), r.TimeLimit)
	if r.MemoryLimit > 0 {
		scope += fmt.Sprintf(" and %.0f MiB", mebibytes(r.MemoryLimit))
	}
	if r.Part != "" {
		scope = r.Part + ": " + scope
	}
	return scope
}

func mebibytes(bytes int64) float64 { return float64(bytes) / (1 << 20) }

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Printable escapes the characters of text that a terminal would act on.
func Printable(text string) string {
	var safe strings.Builder
	for _, c := range text {
		if unicode.IsGraphic(c) {
			safe.WriteRune(c)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(c), "'"))
		}
	}
	return safe.String()
}

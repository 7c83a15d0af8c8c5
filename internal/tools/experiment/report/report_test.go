package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// fromTimes makes an experiment with a limit of 10 s from each solver's time on each file.
// A time of 10 is a time-out. Even files are SAT and in one family, odd files UNSAT and in another.
func fromTimes(times ...[]float64) Experiment {
	e := Experiment{Files: len(times[0]), Repeat: 1, TimeLimit: 10, Noise: 0.1}
	for solver, walls := range times {
		name := fmt.Sprint("s", solver)
		e.Solvers = append(e.Solvers, store.Solver{Name: name})
		for i, wall := range walls {
			row := Row{Class: []string{"crafted", "random"}[i%2], Family: []string{"even", "odd"}[i%2]}
			row.Solver, row.Instance, row.Seed, row.Wall, row.CPU = name, fmt.Sprint("f", i), 1, wall, wall*float64(solver+1)
			if row.Result = []store.Result{store.Sat, store.Unsat}[i%2]; wall == 10 {
				row.Result = store.Timeout
			}
			row.Checked = row.Result == store.Sat
			row.Machine, row.Processor = []string{"lab1", "lab2", "lab1", "old"}[i%4], []string{"8 × Xeon", "2 × Atom"}[i%4/3]
			e.Rows = append(e.Rows, row)
		}
	}
	return e
}

func example() Experiment {
	e := fromTimes([]float64{1, 2, 4, 10}, []float64{2, 1, 1, 4})
	e.Rows[4].Splitting, e.Rows[5].Splitting = new(0.5), new(0.25)
	return e
}

func text(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSummaryOfWorkedExample(t *testing.T) {
	const want = `2 solvers, 4 files, 8 runs; limit 10 s; times in seconds; ratios to s0

solver           solved  SAT  UNSAT  unchecked  median   mean  PAR-2        ratio [95%]  CPU/wall  split  MiB  best  rank   unsolved
s0                  3/4    2      1          1   3.000  4.250  6.750                  1      1.00           0     1     2  1 TIMEOUT
s1                  4/4    2      2          2   1.500  2.000  2.000  0.30 [0.09, 0.98]      2.00   0.38    0     3     1
(per-file best)     4/4    2      2          2   1.000  1.750  1.750  0.26 [0.12, 0.56]      1.86   0.25    0

PAR-2 (solved)       crafted        random
s0               2.500 (2/2)  11.000 (1/2)
s1               1.500 (2/2)   2.500 (2/2)
(per-file best)  1.000 (2/2)   2.500 (2/2)

On old (2 runs): 2 × Atom
On lab1 (4 runs), lab2 (2 runs): 8 × Xeon

Unchecked: s0 gave 1 UNSAT answer without a checked proof; {proof} in its command names a file for one.
Unchecked: s1 gave 2 UNSAT answers without a checked proof; {proof} in its command names a file for one.
`
	if got := text(t, New(example()).WriteSummary); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestFamiliesAreMeasuredApart(t *testing.T) {
	e := example()
	e.Baseline = 1
	families := New(e).families
	even, odd := families[0].Solvers[0], families[1].Solvers[0]
	if even.Par2 != 2.5 || even.Rank != 1 || math.Abs(even.Geomean.Value-math.Sqrt2) > 1e-9 || odd.Ratio.Value != 11/2.5 || odd.Rank != 2 {
		t.Errorf("even: %+v\nodd: %+v", even, odd)
	}
}

func TestRepeatsAreAveragedAndUnfinishedFilesLeftOut(t *testing.T) {
	e := fromTimes([]float64{1, 1})
	e.Repeat = 3
	e.Rows = slices.Concat(e.Rows, fromTimes([]float64{3}).Rows, fromTimes([]float64{10}).Rows)
	r := New(e)
	if len(r.files) != 1 || r.files[0].Scores[0] != 8 || r.files[0].Times[0] != 3 {
		t.Errorf("got %+v", r.files)
	}
	if summary := text(t, r.WriteSummary); !strings.Contains(summary, "1 of 2 files") {
		t.Error(summary)
	}
}

func TestWrongSolverIsNoFilesBest(t *testing.T) {
	e := fromTimes([]float64{1, 1, 1}, []float64{2, 2, 10})
	e.Rows[0].Result = store.Wrong
	if lines := New(e).overall.Solvers; lines[0].Best != 0 || lines[1].Best != 2 || lines[2].Par2 != 8 {
		t.Errorf("got %+v", lines)
	}
}

func TestTieZone(t *testing.T) {
	never := math.Inf(1)
	for _, c := range []struct {
		a, b float64
		want bool
	}{{0, 59, false}, {0, 61, true}, {2701, 3299, false}, {2699, 3301, true}, {3301, 2699, false}, {5000, never, true}, {never, never, false}, {never, 1, false}} {
		if got := beats(c.a, c.b, 60); got != c.want {
			t.Errorf("%v beats %v: %v", c.a, c.b, got)
		}
	}
}

func TestRanks(t *testing.T) {
	for name, c := range map[string]struct {
		scores [][]int
		want   []int
	}{
		"narrow wins outrank a wide one": {[][]int{{0, 1, 1}, {-1, 0, 50}, {-1, -50, 0}}, []int{1, 2, 3}},
		"draw":                           {[][]int{{0, 0, 1}, {0, 0, 9}, {-1, -9, 0}}, []int{1, 1, 3}},
		"cycle above a loser":            {[][]int{{0, 1, -2, 90}, {-1, 0, 5, 1}, {2, -5, 0, 1}, {-90, -1, -1, 0}}, []int{2, 1, 3, 4}},
	} {
		if got := ranks(c.scores); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

const markup = `</script><img id=injected src=x>{{script}}<!--`

// awkward is an experiment with a wrong answer, and markup in every text.
func awkward() Experiment {
	e := example()
	e.Solvers[1] = store.Solver{Name: markup, Command: markup}
	e.Skipped = []string{markup}
	for i := range e.Rows {
		row := &e.Rows[i]
		row.Instance, row.Class, row.Family, row.Note = row.Instance+markup, markup, markup, markup+"\x1b[2J"
		row.Machine, row.Processor = row.Machine+markup+"\x1b[2J", markup
		if row.Solver == "s1" {
			row.Solver = markup
		}
	}
	e.Rows[5].Result = store.Wrong
	return e
}

func TestWrongAnswerComesFirstAndControlsAreEscaped(t *testing.T) {
	summary := text(t, New(awkward()).WriteSummary)
	if !strings.HasPrefix(summary, "WRONG: "+markup+" on f1") || strings.Contains(summary, "\x1b") {
		t.Errorf("%q", summary)
	}
}

func TestPageIsSelfContainedAndNamesAreNoMarkup(t *testing.T) {
	page := text(t, New(awkward()).WriteHTML)
	if found := regexp.MustCompile(`<img|<link|<!--|<script[^>]* src|@import|url\(|sourceMappingURL`).FindString(page); found != "" {
		t.Errorf("the page holds %q", found)
	}
	if n := strings.Count(page, "Permission is hereby granted"); n != 1 {
		t.Errorf("the plotting library's licence appears %d times", n)
	}
}

func TestNamesAreNoFormulas(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+a": "'+a", "-a": "'-a", "@a": "'@a", " =a": "' =a", "\t=a": `\t=a`, "a\n=b": `a\n=b`, "a;=b": "a;'=b", `a,"b"-c`: `a,"b"-c`,
	} {
		row := Row{Class: name, Family: name}
		row.Solver, row.Instance, row.Note, row.Machine = name, name, name, name
		records, err := csv.NewReader(strings.NewReader(text(t, func(w io.Writer) error { return WriteCSV(w, []Row{row}) }))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, column := range []string{"solver", "instance", "class", "family", "note", "machine"} {
			if got := records[1][slices.Index(records[0], column)]; got != want {
				t.Errorf("%s %q is written as %q", column, name, got)
			}
		}
	}
}

func BenchmarkReportOn10000Rows(b *testing.B) {
	for _, solvers := range []int{2, 10, 100} {
		random := rand.New(rand.NewPCG(3, 4))
		times := make([][]float64, solvers)
		for i := range 10000 {
			times[i%solvers] = append(times[i%solvers], min(4*random.ExpFloat64(), 10))
		}
		e := fromTimes(times...)
		for i := range e.Rows {
			e.Rows[i].Family = e.Rows[i].Instance // the most families that there can be
		}
		b.Run(fmt.Sprint(solvers, " solvers"), func(b *testing.B) {
			for b.Loop() {
				r := New(e)
				text(b, r.WriteHTML)
				text(b, r.WriteSummary)
				text(b, func(w io.Writer) error { return WriteCSV(w, e.Rows) })
			}
		})
	}
}

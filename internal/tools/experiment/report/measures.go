package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
	"github.com/lasolve/lasolve/internal/tools/ratio"
)

// shortestTime stands in for a time of zero, of which no ratio can be taken.
const shortestTime = 1e-4

// file holds every solver's runs on one instance.
type file struct {
	Name   string `json:"name"`
	Class  string `json:"class"`
	Family string `json:"family"`
	// Scores is each solver's PAR-2 here: the mean over its runs.
	Scores []float64 `json:"scores"`
	// Times is each solver's median, an unsolved run counting as endless.
	Times []seconds `json:"times"`
	// Best is the contender with the least score, or -1 if none solved the file.
	Best int `json:"best"`

	runs   [][]*Row // by solver
	chosen int      // Best, or any contender if there is none
}

// measures sums up one solver's runs on some files.
type measures struct {
	Runs      int            `json:"runs"`
	Sat       int            `json:"sat"`
	Unsat     int            `json:"unsat"`
	Unknown   int            `json:"unknown"`
	Timeout   int            `json:"timeout"`
	Memout    int            `json:"memout"`
	Crash     int            `json:"crash"`
	Wrong     int            `json:"wrong"`
	Unchecked int            `json:"unchecked"`
	Median    float64        `json:"median"` // an unsolved run counts as the time limit
	Mean      float64        `json:"mean"`   // likewise
	Par2      float64        `json:"par2"`   // an unsolved run counts as twice the limit
	Ratio     ratio.Estimate `json:"ratio"`  // of PAR-2 to the baseline's
	Geomean   ratio.Estimate `json:"geomean"`
	Load      float64        `json:"load"`      // CPU time over wall time
	Splitting *float64       `json:"splitting"` // the mean of the runs that state it
	Memory    float64        `json:"memory"`    // the greatest peak, in MiB
	Best      int            `json:"best"`      // files on which it is the best
	Rank      int            `json:"rank"`      // in the careful ranking
}

// group holds the measures of some files: each solver's, then those of the per-file best.
type group struct {
	Name    string     `json:"name"`
	Files   int        `json:"files"`
	Solvers []measures `json:"solvers"`
}

func (e *Experiment) solverIndex() map[string]int {
	index := map[string]int{}
	for i, s := range e.Solvers {
		index[s.Name] = i
	}
	return index
}

func (e *Experiment) completeFiles() []file {
	var files []file
	solvers, index := e.solverIndex(), map[string]int{}
	for i := range e.Rows {
		row := &e.Rows[i]
		if _, seen := index[row.Instance]; !seen {
			index[row.Instance] = len(files)
			files = append(files, file{Name: row.Instance, Class: row.Class, Family: row.Family, runs: make([][]*Row, len(e.Solvers))})
		}
		runs := &files[index[row.Instance]].runs[solvers[row.Solver]]
		*runs = append(*runs, row)
	}
	files = slices.DeleteFunc(files, func(f file) bool {
		return slices.ContainsFunc(f.runs, func(runs []*Row) bool { return len(runs) < e.Repeat })
	})
	contenders := e.contenders()
	for i := range files {
		files[i].score(e.TimeLimit, contenders)
	}
	return files
}

// contenders lists the solvers that may be a file's best. One with a wrong answer is
// out, unless all are, since its quick UNSAT elsewhere may be no more than a guess.
func (e *Experiment) contenders() []int {
	wrong := map[string]bool{}
	for _, rows := range [][]Row{e.Rows, e.Duplicates} {
		for i := range rows {
			if rows[i].Result == store.Wrong {
				wrong[rows[i].Solver] = true
			}
		}
	}
	var contenders []int
	for i, s := range e.Solvers {
		if !wrong[s.Name] || len(wrong) == len(e.Solvers) {
			contenders = append(contenders, i)
		}
	}
	return contenders
}

func (f *file) score(limit float64, contenders []int) {
	for _, runs := range f.runs {
		f.Scores = append(f.Scores, ratio.Mean(times(runs, 2*limit)))
		f.Times = append(f.Times, seconds(median(times(runs, math.Inf(1)))))
	}
	f.Best, f.chosen = -1, slices.MinFunc(contenders, func(a, b int) int { return cmp.Compare(f.Scores[a], f.Scores[b]) })
	if slices.ContainsFunc(f.runs[f.chosen], func(row *Row) bool { return row.Result.Solved() }) {
		f.Best = f.chosen
	}
}

// times returns the wall times of the runs, with penalty for each that is unsolved.
func times(runs []*Row, penalty float64) []float64 {
	walls := make([]float64, len(runs))
	for i, row := range runs {
		walls[i] = max(row.Wall, shortestTime)
		if !row.Result.Solved() {
			walls[i] = penalty
		}
	}
	return walls
}

func (e *Experiment) measure(name string, files []file) group {
	g := group{Name: name, Files: len(files)}
	if len(files) == 0 {
		return g
	}
	for solver, rank := range rankCarefully(files, len(e.Solvers), e.Noise).Ranks {
		m := e.measureChoice(files, func(*file) int { return solver })
		m.Rank = rank
		g.Solvers = append(g.Solvers, m)
	}
	g.Solvers = append(g.Solvers, e.measureChoice(files, func(f *file) int { return f.chosen }))
	return g
}

// measureChoice measures the runs of the solver that is chosen for each file.
func (e *Experiment) measureChoice(files []file, choose func(*file) int) measures {
	var m measures
	var runs []*Row
	var scores, baseline []float64
	for i := range files {
		f := &files[i]
		solver := choose(f)
		runs = append(runs, f.runs[solver]...)
		scores, baseline = append(scores, f.Scores[solver]), append(baseline, f.Scores[e.Baseline])
		if f.Best == solver {
			m.Best++
		}
	}
	m.tally(runs)
	capped := times(runs, e.TimeLimit)
	m.Median, m.Mean, m.Par2 = median(capped), ratio.Mean(capped), ratio.Mean(scores)
	m.Ratio, m.Geomean = ratio.OfMeans(scores, baseline), ratio.Geometric(scores, baseline)
	return m
}

func (m *measures) tally(runs []*Row) {
	results := map[store.Result]int{}
	var cpu, wall float64
	var splitting []float64
	for _, row := range runs {
		results[row.Result]++
		cpu, wall = cpu+row.CPU, wall+row.Wall
		m.Memory = max(m.Memory, mebibytes(row.Memory))
		if row.Unchecked() {
			m.Unchecked++
		}
		if row.Splitting != nil {
			splitting = append(splitting, *row.Splitting)
		}
	}
	m.Runs, m.Sat, m.Unsat, m.Unknown = len(runs), results[store.Sat], results[store.Unsat], results[store.Unknown]
	m.Timeout, m.Memout, m.Crash, m.Wrong = results[store.Timeout], results[store.Memout], results[store.Crash], results[store.Wrong]
	m.Load = cpu / max(wall, shortestTime)
	if len(splitting) > 0 {
		m.Splitting = new(ratio.Mean(splitting))
	}
}

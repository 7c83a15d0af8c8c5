package experiment

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/report"
)

// Console is where an experiment prints.
type Console struct {
	Summary  io.Writer
	Progress io.Writer // also gets warnings
	Terminal bool      // Progress can redraw a line

	mutex sync.Mutex
}

// show replaces the line of progress on a terminal, and adds one to a log.
func (c *Console) show(line string) {
	if !c.Terminal {
		line += "\n"
	}
	c.print(line)
}

func (c *Console) warn(message string) { c.print("lasolve: " + report.Printable(message) + "\n") }

func (c *Console) print(text string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.Terminal {
		text = "\r\x1b[K" + text
	}
	_, _ = io.WriteString(c.Progress, text)
}

// progress counts the runs, and estimates the time left. It expects each solver
// to keep its mean time, and one that has yet to finish a run to need the limit.
func (r *results) progress(jobs int, sinceFinish time.Duration) (done, left string) {
	runs, seconds := map[string]float64{}, map[string]float64{}
	for _, run := range r.runs {
		runs[run.Solver]++
		seconds[run.Solver] += run.Wall
	}
	pending, expected := 0, 0.0
	for _, setup := range r.pending() {
		switch {
		case r.unread[setup.Instance] != "":
			continue
		case runs[setup.Solver] == 0:
			expected += r.plan.TimeLimit
		default:
			expected += seconds[setup.Solver] / runs[setup.Solver]
		}
		pending++
	}
	wall := func(work float64) time.Duration {
		return time.Duration(max(work/float64(max(min(jobs, pending), 1))-sinceFinish.Seconds(), 0)+0.5) * time.Second
	}
	return fmt.Sprintf("%d/%d runs done", len(r.runs), len(r.runs)+pending),
		fmt.Sprintf("about %v left (at most %v)", wall(expected), wall(float64(pending)*r.plan.TimeLimit))
}

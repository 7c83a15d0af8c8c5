package command

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
)

// statsFormat rises when a field changes its meaning. Fields are only ever added.
const statsFormat = 1

type stats struct {
	Format        int                  `json:"format"`
	Version       string               `json:"version"`
	Result        run.Status           `json:"result"`
	Reason        string               `json:"reason,omitempty"`
	Strategy      string               `json:"strategy"`
	Incarnations  int                  `json:"incarnations"`
	Seed          uint64               `json:"seed"`
	Input         size                 `json:"input"`
	Base          size                 `json:"base"`
	Seconds       seconds              `json:"seconds"`
	Simplify      engine.SimplifyStats `json:"simplify"`
	Checkpoint    *checkpointStats     `json:"checkpoint,omitempty"`
	Bounds        *boundStats          `json:"bounds,omitempty"`
	CheckedLemmas int64                `json:"checked_lemmas"`
	master.Stats
	// Cores is made from the timesheets when it is written.
	Cores      []core `json:"cores"`
	timesheets []master.Timesheet
}

// core says where an incarnation's time has gone.
type core struct {
	Incarnation int                `json:"incarnation"`
	Machine     string             `json:"machine"`
	Seconds     map[string]float64 `json:"seconds"`
}

type size struct {
	Variables int `json:"variables"`
	Clauses   int `json:"clauses"`
}

type seconds struct {
	Wall     float64 `json:"wall"`
	Parse    float64 `json:"parse"`
	Simplify float64 `json:"simplify"`
	// BeforeSearch ends when the first incarnation reports work.
	BeforeSearch    float64 `json:"before_search"`
	Search          float64 `json:"search"`
	Check           float64 `json:"check"`
	MasterCPU       float64 `json:"master_cpu"`
	MasterSearchCPU float64 `json:"master_cpu_in_search"`
}

func (s *stats) write(w io.Writer) error {
	s.Cores = []core{}
	for _, sheet := range s.timesheets {
		seconds := map[string]float64{}
		for activity, spent := range sheet.Times {
			seconds[shared.Activity(activity).String()] = spent.Round(time.Microsecond).Seconds()
		}
		s.Cores = append(s.Cores, core{int(sheet.ID), sheet.Machine, seconds})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

func (s *stats) print(out io.Writer) {
	work := &s.Work
	fmt.Fprintf(out, "c conflicts: %d\nc propagations: %d\n", work.Conflicts, work.Propagations)
	fmt.Fprintf(out, "c nodes: %d made, %d closed, %d deep\n", s.Tree.Nodes, s.Tree.Closed, s.Tree.MaxDepth)
	if work.LookaheadNodes > 0 {
		fmt.Fprintf(out, "c lookahead: %d nodes, %d lookaheads, %d cubes\n", work.LookaheadNodes, work.Lookaheads, work.Cubes)
	}
	fmt.Fprintf(out, "c shared clauses: %d relayed, %d imported\n", s.Sharing.Relayed, work.Imported)
	fmt.Fprintf(out, "c splitting seconds: %.3f\nc wall seconds: %.3f\n", time.Duration(work.SplitNanos).Seconds(), s.Seconds.Wall)
}

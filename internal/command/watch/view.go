package watch

import (
	"maps"
	"slices"
)

// figures are a run's numbers at one time.
type figures struct {
	Now          millis        `json:"now"`
	Phase        phase         `json:"phase"`
	Incarnations int           `json:"incarnations"`
	Nodes        [states]int64 `json:"nodes"`
	ConflictRate float64       `json:"conflictRate"`
	BranchRate   float64       `json:"branchRate"`
	Memory       int64         `json:"memory"`
	Refuted      float64       `json:"refuted"`
	// SecondsLeft is 0 without a reliable estimate.
	SecondsLeft float64 `json:"secondsLeft"`
	Totals      totals  `json:"totals"`
	bounds

	machines map[string]int
}

// view is a copy of the record for the page. Only the page of the same build reads it.
type view struct {
	About
	// Began tells apart the runs that use one address in turn.
	Began        int64             `json:"began"`
	Revision     int64             `json:"revision"`
	Outcome      string            `json:"outcome"`
	Figures      figures           `json:"figures"`
	History      []sample          `json:"history,omitempty"`
	Tree         nodeColumns       `json:"tree"`
	Incarnations []incarnationView `json:"incarnations,omitempty"`
	Choices      []note            `json:"choices,omitempty"`
	Changes      []note            `json:"changes,omitempty"`
}

func (r *Record) figures() figures {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.figuresLocked()
}

func (r *Record) figuresLocked() figures {
	latest := r.series.latest()
	f := figures{
		Now: r.clock(), Phase: r.phase, Incarnations: r.timeline.present(), Nodes: r.tree.counts,
		Memory: latest.Memory, Refuted: latest.Refuted, Totals: r.series.totals, bounds: r.series.bounds, machines: maps.Clone(r.timeline.machines),
	}
	f.ConflictRate, f.BranchRate = r.series.rates()
	switch r.phase {
	case searching:
		f.SecondsLeft = r.series.secondsLeft()
	case ended:
		f.Now = r.endedAt
	}
	return f
}

// since returns what a page lacks that has seen the given revision; 0 gives all.
func (r *Record) since(revision int64) view {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	v := view{
		About: r.about, Began: r.began.UnixMilli(), Revision: r.revision, Outcome: r.outcome, Figures: r.figuresLocked(),
		History: slices.Clone(r.series.history), Tree: r.tree.since(revision),
		Choices: slices.Clone(r.choices), Changes: slices.Clone(r.changes),
	}
	for _, i := range r.timeline.incarnations {
		v.Incarnations = append(v.Incarnations, i.since(revision, &r.tree))
	}
	return v
}

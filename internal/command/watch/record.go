// Package watch shows a run while it lasts: as a line on a terminal, a table in
// a log, a page, and metrics. All of them read copies from one Record, which the
// master's loop writes, and whose size does not grow with the length of the run.
package watch

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/transport/protocol"
)

// About names a run.
type About struct {
	Formula  string `json:"formula"`
	Strategy string `json:"strategy"`
	Version  string `json:"version"`
}

// millis is a time since the run began, or a length of time.
type millis int64

const second millis = 1000

type phase string

const (
	preparing phase = "reading and simplifying"
	searching phase = "searching"
	finishing phase = "finishing"
	ended     phase = "ended"
)

type note struct {
	At   millis `json:"at"`
	Text string `json:"text"`
}

const (
	sampleEvery = second / 4
	mostNotes   = 100
)

// Record is what is known of a run. It is safe for concurrent use.
type Record struct {
	about About
	began time.Time
	clock func() millis
	done  chan struct{}
	// sampleAt belongs to the caller of Follow.
	sampleAt millis

	mutex sync.Mutex
	// revision rises with every event, so that a page can ask for what it lacks.
	revision int64
	phase    phase
	endedAt  millis
	outcome  string
	tree     nodes
	timeline timeline
	series   series
	// choices are the strategy's, and changes tell of machines that join and leave.
	choices, changes []note
}

// NewRecord returns the record of a run that began at the given time.
func NewRecord(about About, began time.Time) *Record {
	about.Formula = sanitize(about.Formula)
	return &Record{
		about: about, began: began, clock: func() millis { return millis(time.Since(began).Milliseconds()) },
		done: make(chan struct{}), phase: preparing, tree: nodes{limit: mostNodes},
		timeline: timeline{byID: map[protocol.ID]*incarnation{}, machines: map[string]int{}},
	}
}

// Follow records the events of m, and now and then its counts.
func (r *Record) Follow(m *master.Master, events []master.Event) {
	for _, e := range events {
		r.observe(e)
	}
	if now := r.clock(); now >= r.sampleAt {
		r.sampleAt = now + sampleEvery
		refuted, reliable := m.Progress()
		r.sample(m.Stats(), refuted, reliable)
	}
}

// Search records that the run's own search has begun, of which the master has no event.
func (r *Record) Search() { r.change(func(millis) { r.phase = searching }) }

// Bound records the bounds of an objective. One that is not known is empty.
func (r *Record) Bound(lower, upper string) {
	r.change(func(millis) { r.series.bounds = bounds{lower, upper} })
}

// EndSearch records that m has done its last search.
func (r *Record) EndSearch(m *master.Master) {
	r.sampleAt = 0
	r.Follow(m, nil)
	r.change(func(now millis) {
		r.phase = finishing
		for _, i := range r.timeline.incarnations {
			i.idle(now, r.revision)
		}
	})
}

// End closes the record with the answer, or the reason that there is none.
func (r *Record) End(outcome string) {
	r.change(func(now millis) {
		r.phase, r.endedAt, r.outcome = ended, now, sanitize(outcome)
		close(r.done)
	})
}

// change applies a change, unless the record is closed.
func (r *Record) change(apply func(now millis)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.phase != ended {
		r.revision++
		apply(r.clock())
	}
}

func (r *Record) sample(stats master.Stats, refuted float64, reliable bool) {
	r.change(func(now millis) { r.series.add(now, stats, refuted, reliable) })
}

func (r *Record) observe(e master.Event) {
	r.change(func(now millis) {
		switch i := r.timeline.byID[e.ID]; {
		case e.Kind == master.Began:
			r.phase = searching
			r.tree.clear(r.revision)
			r.series.beginSearch(now)
		case e.Kind == master.Made:
			r.tree.add(e.Position, e.Share, now, r.revision)
		case e.Kind == master.Closed:
			r.tree.finish(e.Position, closed, now, r.revision)
		case e.Kind == master.Dropped:
			r.tree.finish(e.Position, dropped, now, r.revision)
		case e.Kind == master.Chose:
			r.choices = appendNote(r.choices, now, sanitize(e.Text))
		case e.Kind == master.Joined:
			r.join(e, now)
		case i == nil || i.Gone:
		case e.Kind == master.Left:
			r.leave(i, now)
		case e.Kind == master.Started:
			i.start(e.Position, e.Method, now, r.revision)
		case e.Kind == master.Idled:
			i.idle(now, r.revision)
		}
	})
}

func (r *Record) join(e master.Event, now millis) {
	machine := sanitize(e.Text)
	if machine == "" {
		machine = "local"
	}
	r.timeline.join(e.ID, machine, now)
	if r.timeline.machines[machine] == 1 {
		r.changes = appendNote(r.changes, now, machine+" joins")
	}
}

func (r *Record) leave(i *incarnation, now millis) {
	r.timeline.leave(i, now, r.revision)
	r.timeline.forgetOldest()
	text := fmt.Sprintf("incarnation %d on %s is gone", i.ID, i.Machine)
	if r.timeline.machines[i.Machine] == 0 {
		text = i.Machine + " leaves"
	}
	r.changes = appendNote(r.changes, now, text)
}

func appendNote(notes []note, now millis, text string) []note {
	return append(notes[max(0, len(notes)+1-mostNotes):], note{now, text})
}

// sanitize makes a text from outside valid UTF-8 of bounded length.
func sanitize(text string) string {
	const longest = 300
	if len(text) > longest {
		text = text[:longest] + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

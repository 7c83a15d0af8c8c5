// Package shared has the types that are the same inside a search, on the wire and at the master.
package shared

import (
	"unsafe"

	"github.com/lasolve/lasolve/engine/cnf"
)

// ID names an incarnation within a run, from 1. A restarted one gets a new ID.
type ID uint32

// Lane is one of the jobs that an incarnation holds at a time, and divides its ticks between.
type Lane uint8

// Lanes is their number.
const Lanes = 2

// Source returns what stands in Clause.From for a lane of the incarnation.
func (id ID) Source(lane Lane) ID { return id*Lanes + ID(lane) }

// Style is a way to search, from 1 to Styles. A search can change it as it goes.
type Style uint8

// A mixed search takes turns between the focused and the stable mode. With CHB, that takes
// turns with VSIDS in stable mode. A calm one restarts less often, and bumps no reasons.
const (
	Mixed Style = 1 + iota
	MixedCHB
	Focused
	StableCHB
	FocusedCalm
	Stable

	Styles = 6
)

// FirstStyle returns the style that a variant of the search begins with.
func FirstStyle(variant int) Style { return Style(1 + variant%Styles) }

// Clause is a shared clause: the node at depth Depth on a job's path implies it.
type Clause struct {
	Lits []cnf.Lit
	// In a batch, the batch's tag stands for Depth.
	Depth, Glue uint8
	// Style is that of the search that has learned it, or 0.
	Style Style
	// From is the Source that has exported it, or 0.
	From ID
}

// Stats count a job's work. A new counter is an int64 at the end, and then
// reaches the reports, -stats and checkpoints by itself.
type Stats struct {
	Ticks        int64 `json:"ticks"`
	Conflicts    int64 `json:"conflicts"`
	Decisions    int64 `json:"decisions"`
	Propagations int64 `json:"propagations"`
	Exported     int64 `json:"exported"`
	Imported     int64 `json:"imported"`
	// LookaheadNodes is the size of lookahead's own trees.
	LookaheadNodes int64 `json:"lookahead_nodes"`
	Lookaheads     int64 `json:"lookaheads"`
	Cubes          int64 `json:"cubes"`
	// SplitNanos is the time spent on making nodes and cubes, by the job's clock.
	SplitNanos int64 `json:"split_nanoseconds"`
	Restarts   int64 `json:"restarts"`

	// These clauses came, and are not among those Imported: they have an eliminated variable, or piled up in a job that did not run.
	ImportsEliminated int64 `json:"imports_dropped_eliminated"`
	ImportsUnread     int64 `json:"imports_dropped_unread"`
	// These are among them: clauses that told nothing new, that had a substituted
	// variable, that came down to one or two literals, and longer ones that took part in a conflict.
	ImportsSatisfied   int64 `json:"imports_satisfied"`
	ImportsSubsumed    int64 `json:"imports_subsumed"`
	ImportsSubstituted int64 `json:"imports_substituted"`
	ImportsShort       int64 `json:"imports_short"`
	ImportsUsed        int64 `json:"imports_used"`

	// Merged counts the gates that sweeping has found equal to others, and Blocks those of 2,048 patterns that enumeration has tried or ruled out.
	Merged int64 `json:"merged_gates"`
	Blocks int64 `json:"enumerated_blocks"`

	// These count the conflicts that Gauss-Jordan elimination has had a part in, and those of the linear relaxation.
	ParityConflicts int64 `json:"parity_conflicts"`
	CountConflicts  int64 `json:"count_conflicts"`
}

type counters [unsafe.Sizeof(Stats{}) / unsafe.Sizeof(int64(0))]int64

func (s *Stats) counters() *counters { return (*counters)(unsafe.Pointer(s)) }

// Counters returns the address of every field, in an order that only grows at its end.
func (s *Stats) Counters() []*int64 {
	addresses := make([]*int64, len(counters{}))
	for i := range addresses {
		addresses[i] = &s.counters()[i]
	}
	return addresses
}

// Add adds more to s.
func (s *Stats) Add(more Stats) {
	for i, count := range more.counters() {
		s.counters()[i] += count
	}
}

// Since returns what has been counted after earlier.
func Since(earlier, now Stats) Stats {
	for i, count := range earlier.counters() {
		now.counters()[i] -= count
	}
	return now
}

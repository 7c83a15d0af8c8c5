package shared

import "time"

// Activity is something that an incarnation spends time on.
type Activity uint8

// Messages are frames, with the importing of their clauses. Cubes is CDCL on lookahead's cubes.
// Rebuilding is that of the watches around a round of simplification.
const (
	Waiting Activity = iota
	Messages
	Loading
	Search
	Reduce
	Vivify
	Substitute
	Congruence
	Subsume
	Backbone
	Sweep
	Transitive
	Eliminate
	Rebuilding
	LocalSearch
	Lookahead
	Cubes
	Check
	Enumeration
	Constraints
)

var activityNames = [...]string{
	"waiting", "messages", "loading", "search", "reduce", "vivify", "substitute", "congruence", "subsume",
	"backbone", "sweep", "transitive", "eliminate", "rebuilding", "local_search", "lookahead", "cubes", "check", "enumeration", "constraints",
}

func (a Activity) String() string { return activityNames[a] }

// Times has the time spent on each Activity.
type Times [len(activityNames)]time.Duration

// Stopwatch divides the time since its clock's zero among activities. Nothing is decided by it. A nil one does nothing.
type Stopwatch struct {
	Clock func() time.Duration

	times   Times
	current Activity
	since   time.Duration
}

// Switch begins an activity, and returns the one that it ends. So "defer w.Switch(w.Switch(a))" times a function.
func (w *Stopwatch) Switch(to Activity) (from Activity) {
	if w == nil {
		return Waiting
	}
	now := w.Clock()
	w.times[w.current] += now - w.since
	from, w.current, w.since = w.current, to, now
	return from
}

// Times returns the times so far.
func (w *Stopwatch) Times() Times {
	if w == nil {
		return Times{}
	}
	w.Switch(w.current)
	return w.times
}

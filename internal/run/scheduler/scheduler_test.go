package scheduler

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

// scenario plays the incarnations' part, and reads the commands as text.
type scenario struct {
	*Scheduler
	t    *testing.T
	jobs map[protocol.ID]protocol.Report
}

func newScenario(t *testing.T, o options.Options, goal Goal, incarnations int) *scenario {
	if goal.Strategy = o.Strategy; o.Snapshots == "" {
		o.Snapshots = "none"
	}
	s := &scenario{New(&o, goal, Stats{}), t, map[protocol.ID]protocol.Report{}}
	for id := range incarnations {
		s.Joined(protocol.ID(id+1), Place{})
	}
	return s
}

func (s *scenario) reports(id protocol.ID, r protocol.Report) {
	r.Assignment, r.Position = s.jobs[id].Assignment, s.jobs[id].Position
	for _, reply := range r.Replies {
		s.Replied(id, reply)
	}
	s.Heard(id, &r, r.Stats.Ticks)
}

func (s *scenario) splits(id protocol.ID, children int) {
	s.reports(id, protocol.Report{Outcome: engine.Covered, Children: make([]engine.Edge, children)})
}

func (s *scenario) refutes(id protocol.ID, depth int) {
	s.reports(id, protocol.Report{Outcome: engine.Refuted, RefutedDepth: depth})
}

func (s *scenario) expect(want string) {
	s.t.Helper()
	var said []string
	for _, c := range s.Plan().Commands {
		what := "becomes " + [...]string{"root", "middle", "leaf"}[c.Role]
		switch {
		case c.Job != nil:
			what = [...]string{"searches", "scatters", "splits", "marches", "conquers", "answers"}[c.Job.Method] + " " + c.Job.Position.String()
			what += strings.Repeat("'", c.Job.Variant)
			s.jobs[c.To] = protocol.Report{Assignment: c.Assignment, Position: c.Job.Position}
		case c.Assignment != s.jobs[c.To].Assignment:
			what = "stops"
		case c.WantSnapshot:
			what = "sends a snapshot"
		case c.GiveUp:
			what = "gives up a branch"
		case c.Queries != nil:
			what = fmt.Sprint("takes [", c.Queries[0].Number, "]")
		}
		said = append(said, fmt.Sprint(c.To, " ", what))
	}
	if got := strings.Join(said, ", "); got != want {
		s.t.Fatalf("\n got: %s\nwant: %s", got, want)
	}
}

// twoLevels has 1 at the root, 2 and 3 at its children, and 4 below the first of them.
func twoLevels(t *testing.T, o options.Options) *scenario {
	o.Strategy = options.PCASSO
	s := newScenario(t, o, Goal{}, 4)
	s.expect("1 searches root, 2 scatters root")
	s.splits(2, 2)
	s.expect("2 searches root-0, 3 searches root-1, 4 scatters root-0")
	s.splits(4, 2)
	s.expect("4 searches root-0-0, 2 becomes middle")
	return s
}

func TestConflictDrivenNodeKilling(t *testing.T) {
	s := twoLevels(t, options.Options{Tuning: tuning.Tuning{NodeKilling: true}})
	s.refutes(4, 1)
	s.expect("2 scatters root-1, 4 stops")

	s = twoLevels(t, options.Options{})
	s.refutes(4, 1)
	s.expect("4 searches root-0-1")
}

func TestAWithdrawnResultClosesNothing(t *testing.T) {
	s := twoLevels(t, options.Options{Tuning: tuning.Tuning{NodeKilling: true}})
	late := s.jobs[4]
	s.refutes(2, 1)
	s.expect("2 scatters root-1, 4 stops")
	s.splits(2, 2)
	s.expect("2 searches root-1-0, 4 searches root-1-1, 3 becomes middle")
	late.Outcome, late.RefutedDepth = engine.Refuted, 2
	s.Heard(4, &late, 0)
	s.expect("")
}

func TestALostNodeIsGivenOutAgain(t *testing.T) {
	s := twoLevels(t, options.Options{})
	s.Lost(3)
	s.Joined(5, Place{})
	s.expect("5 searches root-1")
}

func TestAvoidingTheOnlyChild(t *testing.T) {
	for policy, want := range map[tuning.OnlyChild]string{tuning.Ignore: "", tuning.Avoid: "2 scatters root-1"} {
		s := twoLevels(t, options.Options{Tuning: tuning.Tuning{OnlyChild: policy, AvoidConflicts: 100}})
		s.refutes(4, 2)
		s.expect("4 searches root-0-1")
		s.reports(2, protocol.Report{Conflicts: 99})
		s.expect("")
		s.reports(2, protocol.Report{Conflicts: 100})
		s.expect(want)
	}
}

func TestOneIncarnationSplitsAfterItsConflictLimit(t *testing.T) {
	s := newScenario(t, options.Options{Strategy: options.Splitter, Tuning: tuning.Tuning{NodeConflicts: 10, Snapshots: "both"}}, Goal{}, 1)
	s.expect("1 searches root")
	s.reports(1, protocol.Report{Conflicts: 10})
	s.expect("1 sends a snapshot, 1 splits root")
	s.reports(1, protocol.Report{Outcome: engine.Unsplittable})
	s.expect("1 searches root")
	s.reports(1, protocol.Report{Conflicts: 1000})
	s.expect("")
}

func TestAPortfolioIsDiversified(t *testing.T) {
	newScenario(t, options.Options{Strategy: options.Portfolio}, Goal{}, 3).expect("1 searches root, 2 searches root', 3 searches root'', 1 becomes root, 2 becomes root, 3 becomes root")
}

func TestBranchesGivenUpDieWithTheirDonor(t *testing.T) {
	s := newScenario(t, options.Options{Strategy: options.March}, Goal{}, 2)
	s.expect("1 marches root, 1 gives up a branch")
	s.reports(1, protocol.Report{Children: make([]engine.Edge, 1)})
	s.expect("2 marches root-0, 1 gives up a branch")
	s.Lost(1)
	s.expect("2 marches root")
	if s.splits(2, 0); !s.Refuted() {
		t.Error("a finished search without children leaves the root open")
	}
}

func TestTheLastQueryIsShared(t *testing.T) {
	s := newScenario(t, options.Options{}, Goal{Cubes: make([][]cnf.Lit, 2)}, 2)
	s.expect("1 answers root, 2 answers root', 1 takes [0], 2 takes [1]")
	s.reports(1, protocol.Report{Replies: []engine.Reply{{Number: 0}}})
	s.expect("1 takes [1]")
	if s.reports(1, protocol.Report{Replies: []engine.Reply{{Number: 1}}}); !s.Finished() {
		t.Error("queries are left")
	}
}

func TestTheOthersWakeWhenTheFirstNeedsHelp(t *testing.T) {
	s := newScenario(t, options.Options{Strategy: options.Portfolio, Tuning: tuning.Tuning{AloneTicks: 20_000}}, Goal{Alone: true, Literals: 1_000_000}, 3)
	s.expect("1 searches root")
	s.reports(1, protocol.Report{Conflicts: 9, Stats: engine.Stats{Ticks: 500_000}})
	s.expect("")
	s.Lost(1)
	s.expect("2 searches root")
	s.reports(2, protocol.Report{Conflicts: 10, Stats: engine.Stats{Ticks: 20_000}})
	s.expect("3 searches root', 2 becomes root, 3 becomes root")
}

package scheduler

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/transport/protocol"
)

const (
	warmUp    = 20_000
	stepTicks = 1000
)

// autoRun plays incarnations that obey their weights, on a tree whose refuted share is a function of the traversal's ticks.
type autoRun struct {
	*Scheduler
	signs    engine.Signs
	refuted  func(ticks float64) float64
	orders   map[protocol.ID]*[protocol.Lanes]Command
	ticks    map[protocol.ID]*[protocol.Lanes]int64
	byMethod map[engine.Method]int64
	notes    []string
}

func newAutoRun(literals int, places ...Place) *autoRun {
	o := &options.Options{Tuning: tuning.Tuning{WarmUpTicks: warmUp}}
	r := &autoRun{
		Scheduler: New(o, Goal{Strategy: options.Auto, Literals: literals}, Stats{}), signs: engine.Signs{Glue: 5, Level: 30}, byMethod: map[engine.Method]int64{},
		orders: map[protocol.ID]*[protocol.Lanes]Command{}, ticks: map[protocol.ID]*[protocol.Lanes]int64{},
	}
	for i, place := range places {
		id := protocol.ID(i + 1)
		r.orders[id], r.ticks[id] = &[protocol.Lanes]Command{}, &[protocol.Lanes]int64{}
		r.Joined(id, place)
	}
	return r
}

func (r *autoRun) obey() {
	plan := r.Plan()
	r.notes = append(r.notes, plan.Notes...)
	for _, c := range plan.Commands {
		held := &r.orders[c.To][c.Lane]
		if c.Assignment == held.Assignment {
			c.Job = held.Job
		}
		*held = c
	}
}

// play runs the first incarnation until the tree is refuted, or for so many ticks.
func (r *autoRun) play(ticks int64) (used int64) {
	for r.obey(); used < ticks && !r.Refuted(); used += stepTicks {
		for lane, c := range r.orders[1] {
			if c.Job == nil || c.Weight == 0 {
				continue
			}
			spent := &r.ticks[1][lane]
			report := protocol.Report{Lane: c.Lane, Assignment: c.Assignment, Position: c.Job.Position, Signs: r.signs}
			earlier := *spent
			before := r.refuted(float64(*spent))
			*spent += stepTicks * int64(c.Weight) / protocol.FullWeight
			if after := min(1, r.refuted(float64(*spent))); c.Job.Method != engine.Search {
				if report.Signs = (engine.Signs{Refuted: after - before, Left: 1 - after}); after == 1 {
					report.Outcome = engine.Covered
				}
			}
			report.Stats.Ticks, r.byMethod[c.Job.Method] = *spent, *spent
			r.Heard(1, &report, *spent-earlier)
		}
		r.obey()
	}
	return used
}

func evenTree(size float64) func(float64) float64 {
	return func(ticks float64) float64 { return ticks / size }
}

func recedingTree(ticks float64) float64 { return 1 - 1/math.Sqrt(1+ticks/1e4) }

func TestAutoFollowsTheEvidence(t *testing.T) {
	const limit = 10_000_000
	random, structured := engine.Signs{Glue: 10, Level: 20, Walking: true, Unsatisfied: 2}, engine.Signs{Glue: 5, Level: 30}
	for name, c := range map[string]struct {
		literals int
		signs    engine.Signs
		refuted  func(float64) float64
		// The tree gets between these shares of all ticks, by method.
		method      engine.Method
		least, most float64
		says        string
	}{
		"an even tree":         {0, structured, evenTree(4e6), engine.Conquer, 0.65, 1, "cube-and-conquer, because lookahead's tree is being refuted"},
		"a random formula":     {0, random, evenTree(4e6), engine.March, 0.9, 1, "lookahead, because the formula looks random"},
		"a huge tree":          {0, structured, evenTree(1e15), engine.Conquer, 0.001, 0.02, "CDCL, because lookahead's tree has no end"},
		"a huge random tree":   {0, random, evenTree(1e15), engine.March, 0.001, 0.02, "local search and CDCL, because"},
		"a large base":         {largeBase + 1, structured, evenTree(1e5), engine.Conquer, 0, 0, "too large for lookahead"},
		"little to learn":      {0, engine.Signs{Glue: 9, Level: 12}, func(t float64) float64 { return math.Pow(t/4e6, 0.2) }, engine.Conquer, 0.6, 1, "cube-and-conquer"},
		"an ever-receding end": {0, structured, recedingTree, engine.Conquer, 0.001, 0.1, "keeps receding"},
	} {
		r := newAutoRun(c.literals, Place{})
		r.signs, r.refuted = c.signs, c.refuted
		used := r.play(limit)
		if share := float64(r.byMethod[c.method]) / float64(used); share < c.least || share > c.most || r.Refuted() != (c.least > 0.5) {
			t.Errorf("%s: the tree has had %.3f of %d ticks; %q", name, share, used, r.notes)
		}
		if len(r.notes) == 0 || len(r.notes) > 4 || !strings.Contains(r.notes[len(r.notes)-1], c.says) {
			t.Errorf("%s: auto says %q", name, r.notes)
		}
	}
}

func TestAutoKeepsSearchingWhileLocalSearchGetsCloser(t *testing.T) {
	for fall, says := range []string{"steady pace", "beside CDCL"} {
		r := newAutoRun(0, Place{})
		r.refuted = evenTree(4e6)
		for r.signs.Unsatisfied = 200; !r.Refuted(); r.signs.Unsatisfied -= fall {
			r.play(100_000)
		}
		if !strings.Contains(r.notes[len(r.notes)-1], says) {
			t.Errorf("with false clauses falling by %d, auto says %q", fall, r.notes)
		}
	}
}

func TestAutoGoesBackToItsSearch(t *testing.T) {
	r := newAutoRun(0, Place{})
	// Half of the tree goes at an even pace, and the rest not at all.
	r.refuted = func(ticks float64) float64 { return min(ticks/2e6, 0.5) }
	r.play(stepTicks)
	first := r.orders[1][searchLane].Assignment
	r.play(20_000_000)
	wentToTree := slices.ContainsFunc(r.notes, func(note string) bool { return strings.Contains(note, "steady pace") })
	if search := r.orders[1][searchLane]; !wentToTree || search.Weight < 900 || search.Assignment != first {
		t.Errorf("the search has weight %d and assignment %d, not %d; %q", search.Weight, search.Assignment, first, r.notes)
	}
}

func TestASpellOfHighGlueDoesNotCommitAutoToARecedingTree(t *testing.T) {
	r := newAutoRun(0, Place{})
	r.refuted = recedingTree
	usual := r.signs
	r.play(20 * warmUp)
	r.signs = engine.Signs{Glue: 9, Level: 12}
	r.play(5 * warmUp)
	r.signs = usual
	if used := r.play(10_000_000); r.byMethod[engine.Conquer] > used/10 {
		t.Errorf("the tree has had %d of %d ticks; %q", r.byMethod[engine.Conquer], used, r.notes)
	}
}

func TestAutoBacksOffFromAHopelessTree(t *testing.T) {
	r := newAutoRun(0, Place{})
	r.refuted = evenTree(1e15)
	lastShare := 1.0
	for span := int64(64 * warmUp); span <= 4096*warmUp; span *= 4 {
		before, holding := r.byMethod[engine.Conquer], 0
		for range 64 {
			r.play(3 * span / 64)
			// A traversal that is asked to yield does so.
			if tree := r.orders[1][treeLane]; tree.Job != nil && tree.Weight == 0 {
				r.Heard(1, &protocol.Report{Lane: treeLane, Assignment: tree.Assignment, Position: tree.Job.Position, Outcome: engine.Covered, Children: []engine.Edge{{Share: 1}}}, 0)
				r.obey()
			}
			if r.orders[1][treeLane].Job != nil {
				holding++
			}
		}
		share := float64(r.byMethod[engine.Conquer]-before) / float64(3*span)
		if share == 0 || share > 0.7*lastShare || holding > 32 {
			t.Errorf("after %d ticks the tree has had %.4f, after %.4f before, and held a solver %d times of 64", span, share, lastShare, holding)
		}
		lastShare = share
	}
}

func TestAutoPartitionsOnManyIncarnations(t *testing.T) {
	for _, c := range []struct {
		incarnations, literals int
		signs                  engine.Signs
		splits                 bool
	}{{8, 0, engine.Signs{}, true}, {16, 0, engine.Signs{}, true}, {7, 0, engine.Signs{}, false}, {8, 5 * largeBase, engine.Signs{}, false}, {8, 0, engine.Signs{Walking: true}, false}} {
		r := newAutoRun(c.literals, make([]Place, c.incarnations)...)
		r.options.RootSearches, r.signs, r.refuted = 4, c.signs, evenTree(1e15)
		r.pace.ticks = warmUp
		r.play(30 * warmUp)
		at := slices.IndexFunc(r.members, func(m *member) bool { return m.node != nil && m.splits() })
		if at >= 0 != c.splits {
			t.Fatalf("%+v: member %d splits; %q", c, at, r.notes)
		} else if at < 0 {
			continue
		}
		r.Heard(r.members[at].id, &protocol.Report{Assignment: r.members[at].assignment, Outcome: engine.Covered, Children: make([]engine.Edge, 8)}, 1)
		r.obey()
		depths := map[int]int{}
		for _, lanes := range r.orders {
			depths[lanes[searchLane].Job.Position.Depth()]++
		}
		if depths[0] != c.incarnations/2 || depths[1] != c.incarnations/2 {
			t.Errorf("the searches are at the depths %v", depths)
		}
	}
}

func TestAutoDropsTheBranchesOfAnAbandonedTreeAndKeepsItsParts(t *testing.T) {
	r := newAutoRun(0, make([]Place, 8)...)
	r.options.RootSearches, r.refuted, r.pace.ticks = 4, evenTree(1e15), warmUp
	r.play(30 * warmUp)
	branch := func(works func(*member) bool, outcome engine.Outcome, children int) *Node {
		m := r.members[slices.IndexFunc(r.members, func(m *member) bool { return m.node != nil && works(m) })]
		n := m.node
		r.Heard(m.id, &protocol.Report{Lane: m.lane, Assignment: m.assignment, Position: m.Position, Outcome: outcome, Children: make([]engine.Edge, children)}, 0)
		return n
	}
	predict := func(end float64) {
		r.pace.ends, r.stale = [6]float64{end, end, end, end, end, end}, true
		r.obey()
	}
	root := branch((*member).splits, engine.Covered, 2)
	predict(2 * warmUp)
	part := branch((*member).traverses, engine.Covered, 3)
	r.pace.ticks = r.selector.ticks + 1
	if predict(1e18); len(part.Children()) != 3 {
		t.Fatalf("%d of 3 branches are left, though they have had most of the work; %q", len(part.Children()), r.notes)
	}
	r.selector.ticks++
	if predict(1e18); len(part.Children()) != 0 || part.Covered() || len(root.Children()) != 2 {
		t.Errorf("%d branches and %d of 2 parts are left; %q", len(part.Children()), len(root.Children()), r.notes)
	}
	for _, m := range r.members {
		if m.node != nil && r.At(m.Position) != m.node {
			t.Errorf("incarnation %d works on a dropped node", m.id)
		}
	}
}

func TestAutoRestsIncarnationsWithoutACore(t *testing.T) {
	here, there := Place{Machine: "here", Cores: 2}, Place{Machine: "there", Cores: 1}
	r := newAutoRun(0, here, here, here, there, there)
	working := func() (ids []protocol.ID) {
		r.obey()
		for id, lanes := range r.orders {
			if lanes[searchLane].Job != nil {
				ids = append(ids, id)
			}
		}
		slices.Sort(ids)
		return ids
	}
	if ids := working(); !slices.Equal(ids, []protocol.ID{1, 2, 4}) || len(r.notes) != 1 {
		t.Errorf("%v work; %q", ids, r.notes)
	}
	r.Lost(1)
	delete(r.orders, 1)
	if ids := working(); !slices.Equal(ids, []protocol.ID{2, 3, 4}) {
		t.Errorf("after a loss, %v work", ids)
	}
}

package watch

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/proof/prooflog"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/run/scheduler"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/transport/protocol"
	"github.com/lasolve/lasolve/tree"
)

const awkwardName = "</script><img src=x onerror=alert(1)>\"\\\n{{script}}"

// stage plays events to a record, at a time of the test's choosing.
type stage struct {
	*Record
	now millis
}

func newStage() *stage {
	s := &stage{Record: NewRecord(About{Formula: awkwardName + "\xff", Strategy: "auto", Version: "v1"}, time.Unix(1e9, 0))}
	s.clock = func() millis { return s.now }
	s.observe(master.Event{Kind: master.Began})
	s.observe(master.Event{Kind: master.Made})
	return s
}

func (s *stage) play(events ...master.Event) {
	for _, e := range events {
		s.now += second
		s.observe(e)
	}
}

const root tree.Position = ""

// largeRun has 100,001 nodes and 64 incarnations.
func largeRun() *stage {
	random, s := oracle.Random(1), newStage()
	for id := range protocol.ID(64) {
		s.play(master.Event{Kind: master.Joined, ID: id, Text: fmt.Sprint("node", id/16)})
	}
	leaves := []tree.Position{root}
	for i := range 50_000 {
		at := random.IntN(len(leaves))
		p := leaves[at]
		leaves[at], leaves = p.Child(0), append(leaves, p.Child(1))
		s.play(master.Event{Kind: master.Made, Position: p.Child(0), Share: 0.5}, master.Event{Kind: master.Made, Position: p.Child(1), Share: 0.5},
			master.Event{Kind: master.Started, ID: protocol.ID(i % 64), Position: p.Child(0)})
	}
	for _, p := range leaves[:len(leaves)/2] {
		s.play(master.Event{Kind: master.Closed, Position: p})
	}
	return s
}

// BenchmarkNews is what an open page costs the master each second.
func BenchmarkNews(b *testing.B) {
	s := largeRun()
	for b.Loop() {
		if _, err := json.Marshal(s.since(s.revision - 100)); err != nil {
			b.Fatal(err)
		}
	}
}

// pageTree merges news as the page does.
type pageTree struct {
	revision  int64
	positions []tree.Position
	states    []state
	folded    []int64
}

func (p *pageTree) take(v view) {
	if p.revision = v.Revision; v.Tree.Whole {
		*p = pageTree{revision: v.Revision}
	}
	for i, place := range v.Tree.Place {
		if int(place) == len(p.positions) {
			var position tree.Position
			if parent := v.Tree.Parent[i]; parent != noNode {
				position = p.positions[parent].Child(v.Tree.Step[i])
			}
			p.positions, p.states, p.folded = append(p.positions, position), append(p.states, open), append(p.folded, 0)
		}
		p.states[place], p.folded[place] = v.Tree.State[i], v.Tree.Folded[i]
	}
}

// changeTree makes one random change in a real tree, notes it in truth, and returns its events.
func changeTree(random *rand.Rand, actual *tree.Tree[int], truth map[tree.Position]state) (events []master.Event) {
	nodes := slices.Collect(actual.At("").Walk())
	n, as, kind := nodes[random.IntN(len(nodes))], closed, master.Closed
	var gone []*tree.Node[int]
	switch choice := random.IntN(20); {
	case choice < 13 || n.Parent() == nil:
		child := actual.Branch(n, 0).Position()
		truth[child] = open
		return []master.Event{{Kind: master.Made, Position: child, Share: []float64{0.5, 2, math.NaN()}[random.IntN(3)]}}
	case choice < 19:
		gone = actual.Close(n)
	default:
		gone, as, kind = slices.Clone(n.Children()), dropped, master.Dropped
		actual.Prune(n)
	}
	for _, top := range gone {
		for below := range top.Walk() {
			truth[below.Position()] = map[state]state{closed: closedAbove, dropped: dropped}[as]
		}
		truth[top.Position()], events = as, append(events, master.Event{Kind: kind, Position: top.Position()})
	}
	return events
}

func TestAPageThatTakesNewsHasTheRealTree(t *testing.T) {
	for seed := range 60 {
		random, s := oracle.Random(seed), newStage()
		s.tree.limit = 8 << random.IntN(8)
		s.tree.foldAt = s.tree.limit
		actual, truth, page, mustStay := tree.New[int](), map[tree.Position]state{"": open}, pageTree{}, 0
		for range 500 {
			for _, e := range changeTree(random, actual, truth) {
				s.observe(e)
			}
			var counts [states]int64
			staying := 1
			for p, is := range truth {
				if counts[is]++; p != "" && is != dropped && truth[p.Ancestor(p.Depth()-1)] == open {
					staying++
				}
			}
			if mustStay = max(mustStay, staying); len(s.tree.list) > max(s.tree.limit, 2*mustStay) || counts != s.figures().Nodes {
				t.Fatalf("seed %d: %d nodes are kept of %v, which the record counts as %v", seed, len(s.tree.list), counts, s.figures().Nodes)
			}
			if random.IntN(10) > 0 {
				continue
			}
			page.take(s.since(page.revision))
			unseen, unseenOpen := int64(len(truth)), counts[open]
			for i, p := range page.positions {
				if is, known := truth[p]; !known || is != page.states[i] {
					t.Fatalf("seed %d: %v is shown as %d, but is %d", seed, p, page.states[i], is)
				}
				if unseen -= 1 + page.folded[i]; page.states[i] == open {
					unseenOpen--
				}
			}
			if news := s.since(page.revision).Tree; unseen != 0 || unseenOpen != 0 || len(news.Place) > 0 {
				t.Fatalf("seed %d: the page lacks %d nodes, %d of them open, and is sent %d again", seed, unseen, unseenOpen, len(news.Place))
			}
		}
	}
}

func TestAWeekTakesBoundedRoomAndKeepsItsSums(t *testing.T) {
	random, s := oracle.Random(1), newStage()
	s.observe(master.Event{Kind: master.Joined, ID: 1})
	var jobs, revision int64
	var busy millis
	var known []span
	for passer := protocol.ID(2); s.now < 7*86400*second; passer++ {
		length := millis(random.ExpFloat64() * 30_000)
		s.observe(master.Event{Kind: master.Started, ID: 1, Method: engine.March})
		s.observe(master.Event{Kind: master.Joined, ID: passer, Text: tree.Position("").Child(uint32(passer)).String()})
		s.now, jobs, busy = s.now+length, jobs+1, busy+length
		s.observe(master.Event{Kind: master.Idled, ID: 1})
		s.observe(master.Event{Kind: master.Left, ID: passer})
		s.observe(master.Event{Kind: master.Chose, Text: "again"})
		s.sample(master.Stats{}, 0, false)
		if s.now += millis(random.IntN(5000)); random.IntN(30) == 0 {
			v := s.since(revision)
			revision, known = v.Revision, append(known[:v.Incarnations[0].Known], v.Incarnations[0].Spans...)
		}
	}
	news, all := s.since(revision).Incarnations[0], s.since(0)
	if known = append(known[:news.Known], news.Spans...); !slices.Equal(known, all.Incarnations[0].Spans) {
		t.Error("the spans that came as news are not the whole")
	}
	for _, span := range known {
		jobs, busy = jobs-span.Jobs, busy-span.busy()
	}
	if jobs != 0 || busy != 0 {
		t.Errorf("%d jobs and %d ms of work are missing", jobs, busy)
	}
	if len(known) > mostSpans || len(all.Incarnations) != 1+mostGone || len(s.timeline.byID) != 1+mostGone || len(s.timeline.machines) != 1 ||
		len(all.Choices) != mostNotes || len(all.Changes) != mostNotes || len(all.History) > mostSamples || len(s.series.recent) > 16 {
		t.Errorf("kept: %d spans, %d incarnations, %d notes, %d moments", len(known), len(all.Incarnations), len(all.Changes), len(all.History))
	}
	if first, last := all.History[0].At, all.History[len(all.History)-1].At; first > s.now/100 || last < s.now*95/100 {
		t.Errorf("the history spans only %d to %d of %d", first, last, s.now)
	}
}

func TestTimeLeftIsGivenOnlyForAnHonestPace(t *testing.T) {
	s := newStage()
	advance := func(until millis, reliable bool) figures {
		for s.now < until {
			s.now += sampleEvery
			s.sample(master.Stats{Work: engine.Stats{Conflicts: 7 * int64(s.now)}}, min(s.now.seconds()/1000, 0.9), reliable)
		}
		return s.figures()
	}
	for _, step := range []struct {
		until    millis
		reliable bool
		want     float64
	}{{100 * second, false, 0}, {101 * second, true, 0}, {400 * second, true, 600}, {401 * second, false, 0}, {800 * second, true, 200}, {1200 * second, true, 0}} {
		if f := advance(step.until, step.reliable); math.Abs(f.SecondsLeft-step.want) > step.want/100 || f.ConflictRate != 7000 {
			t.Errorf("at %d: %v s left at %v conflicts a second, want %v at 7000", s.now, f.SecondsLeft, f.ConflictRate, step.want)
		}
	}
}

func TestEachSearchHasATreeOfItsOwn(t *testing.T) {
	r, m := NewRecord(About{}, time.Now()), master.New(options.Default())
	m.Join(1, protocol.NewLink("run"), master.Place{Machine: "a"})
	m.Join(2, protocol.NewLink("run"), master.Place{Machine: "b"})
	for range 2 {
		m.Begin(protocol.Setup{}, scheduler.Goal{Strategy: options.Portfolio}, &prooflog.Log{})
	}
	m.Lose(2)
	r.Follow(m, m.TakeEvents())
	r.End("UNKNOWN")
	r.observe(master.Event{Kind: master.Left, ID: 1})
	v := r.since(0)
	if f := v.Figures; f.Totals.Lost != 1 || f.Nodes[open] != 1 || !maps.Equal(f.machines, map[string]int{"a": 1}) {
		t.Errorf("got %+v", f)
	}
	if len(v.Incarnations) != 2 || v.Incarnations[0].Place != 0 || v.Changes[len(v.Changes)-1].Text != "b leaves" {
		t.Errorf("got %+v and %v", v.Incarnations, v.Changes)
	}
}

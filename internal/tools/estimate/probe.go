package estimate

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
)

const (
	sliceTicks = 200_000
	// A cube that outlasts its time is cut to this part of its size before the next try.
	retreat = 1. / 16
	// The splits of nodes at least this likely are kept, for later probes will pass them again.
	keptChance = 1. / 256
)

// These end the sampling.
var (
	errSatisfied = errors.New("a probe found a model")
	errRefuted   = errors.New("a probe refuted the whole formula")
	errStuck     = errors.New("a cube that cannot be split further is still too hard")
)

// prober sends probes down lookahead's tree.
type prober struct {
	task   engine.Task
	clock  func(ticks int64) time.Duration
	random *rand.Rand
	root   node
	// ticks is the work of all jobs so far.
	ticks int64
	model cnf.Model
}

type node struct {
	edge     engine.Edge
	children []*node
}

// walk is a probe on its way.
type walk struct {
	at   *node
	path []engine.Edge
	// chances has the probability of reaching each node of the path, the root first.
	chances []float64
	// point, from 0 to 1, is where in its node the walk is heading.
	point float64
	// seconds is the time so far, each part divided by the chance of meeting it.
	seconds float64
}

func (p *prober) now() time.Duration { return p.clock(p.ticks) }

// probe descends towards point until the chance of its node is at most size, and solves that cube. If
// this outlasts patience, it goes on into what is left. With an error, the walk's seconds are a lower bound.
func (p *prober) probe(ctx context.Context, point, size float64, patience time.Duration) (*walk, error) {
	w := &walk{at: &p.root, chances: []float64{1}, point: point}
	for len(w.path) < engine.MaxDepth {
		if ctx.Err() != nil {
			return w, ctx.Err()
		}
		children, splitsOnly := w.at.children, w.chance() > size
		if !splitsOnly || children == nil {
			var err error
			children, err = p.work(ctx, w, splitsOnly, patience)
			if err != nil || len(children) == 0 {
				return w, err
			}
		}
		if !splitsOnly {
			size = retreat * w.chance()
		} else if w.chance() >= keptChance {
			w.at.children = children
		}
		w.descend(children, p.random)
	}
	return w, errStuck
}

// work runs a job on the walk's node, for one decision or for a while, and returns what it has left.
func (p *prober) work(ctx context.Context, w *walk, splitsOnly bool, patience time.Duration) (children []*node, err error) {
	task, ticks := p.task, int64(sliceTicks)
	task.Path = w.path
	if splitsOnly {
		ticks, patience = 0, 0
	}
	began := p.now()
	job, outcome := p.run(ctx, task, ticks, patience)
	chance := w.chance()
	switch outcome {
	case engine.Satisfied:
		return nil, errSatisfied
	case engine.Refuted:
		// In a real run, this closes the ancestor with all its other cubes.
		chance = w.chances[job.RefutedDepth()]
	case engine.Open:
		if !job.Yield(0) {
			return nil, errStuck
		}
	}
	for _, edge := range job.Children() {
		children = append(children, &node{edge: edge})
	}
	// A real run passes through the nodes above its cubes at next to no cost.
	if !splitsOnly || len(children) == 0 {
		w.seconds += (p.now() - began).Seconds() / chance
	}
	if len(children) == 0 && (len(w.path) == 0 || outcome == engine.Refuted && job.RefutedDepth() == 0) {
		return nil, errRefuted
	}
	return children, nil
}

// run works on a task in slices of ticks, at least one, until it is decided or has outlasted patience.
func (p *prober) run(ctx context.Context, task engine.Task, ticks int64, patience time.Duration) (*engine.Job, engine.Outcome) {
	deadline, before := p.now()+patience, p.ticks
	job := engine.NewJob(task)
	for {
		outcome, _ := job.Run(ticks) // Only writing a proof can fail.
		p.ticks = before + job.Stats().Ticks
		if outcome == engine.Satisfied {
			p.model = job.Model()
		}
		if outcome != engine.Open || p.now() >= deadline || ctx.Err() != nil {
			return job, outcome
		}
	}
}

func (w *walk) chance() float64 { return w.chances[len(w.chances)-1] }

// descend enters the child in whose share the point lies.
func (w *walk) descend(children []*node, random *rand.Rand) {
	// Each step magnifies the point, until it has no digits left.
	if w.chance() < 1e-9 {
		w.point = random.Float64()
	}
	weight := func(n *node) float64 { return max(n.edge.Share, 1e-12) }
	var sum float64
	for _, child := range children {
		sum += weight(child)
	}
	for i, child := range children {
		part := weight(child) / sum
		if w.point < part || i == len(children)-1 {
			w.at, w.point = child, w.point/part
			w.path, w.chances = append(w.path, child.edge), append(w.chances, w.chance()*part)
			return
		}
		w.point -= part
	}
}

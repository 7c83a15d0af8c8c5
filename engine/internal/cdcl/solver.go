package cdcl

import (
	"math"
	"math/rand/v2"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Status is what Solve knows when it returns.
type Status uint8

// Failed means that there is no model under the assumptions.
const (
	Unknown Status = iota
	Satisfied
	Refuted
	Failed
)

// Stats counts the solver's work.
type Stats struct {
	shared.Stats
	Reductions, Rephases, Switches           int64
	Probes, Eliminations, Compactions, Walks int64
	Shrunk, Vivified, Chronological, Reused  int64
	Rewards, GoalDecisions, Suggestions      int64
	Decodings                                int64
}

// Solver searches one node.
type Solver struct {
	store.Store
	// ConflictLimit is the count of Stats at which Solve stops.
	ConflictLimit int64
	Stats         Stats

	watches  watches
	assigned []assignment
	// trail has room for every variable; its first trailSize entries are in use.
	trail      []cnf.Lit
	trailSize  uint32
	propagated uint32
	level      uint32
	frames     []frame
	// ignored is a clause that propagation passes over, while it is vivified.
	ignored  store.Ref
	conflict binaryClause

	// options are those given, as the style has changed them.
	options  tuning.Tuning
	given    tuning.Tuning
	style    shared.Style
	random   *rand.Rand
	analysis analysis
	stable   bool
	queue    queue
	heap     heap
	chb      chb
	goals    goals
	phases   phases
	restarts restarts
	tiers    tiers
	due      schedule
	// outsideTicks are those of Stats.Ticks that did not go into search.
	outsideTicks int64

	firstLearned store.Ref
	cleanedUnits int
	simplifier   *simplify.Simplifier
	walker       *walker
	looks        looks
	parities     *parities
	pieces       pieces
	guide        guide
	relaxation   *relaxation
	decoding     *decoding
	// frequency counts literals for vivification, and is all zero between uses.
	frequency []uint32

	// keys has each literal's part of a hint, as far as they have been needed.
	keys []steps.Word

	outers      []outerVariable
	assumptions []cnf.Lit
	failed      []cnf.Lit
	exchange    exchange
	imports     imports
	team        team
}

// New returns a solver for a node at the given depth. No clause of base may
// repeat a variable. The node's constraints come through Add.
func New(base *cnf.Formula, depth store.Depth, options tuning.Tuning, seed uint64, log *trace.Log) *Solver {
	s := &Solver{
		Store:      *store.New(base.Vars, log),
		options:    options,
		given:      options,
		random:     rand.New(rand.NewPCG(seed, 0)),
		simplifier: simplify.New(options),
		stable:     options.Modes == tuning.StableOnly,
		chb:        chb{step: firstStep},
	}
	s.Depth, s.ConflictLimit = depth, math.MaxInt64
	s.allocate()
	s.queue.init(base.Vars)
	s.heap.init(base.Vars)
	s.phases.init(base.Vars)
	s.outers = raw.Zeros[outerVariable](base.Vars + 1)
	for v := range s.outers {
		s.outers[v].inner = cnf.Var(v)
	}
	s.restarts.init(&s.options)
	s.tiers.init()
	s.load(base)
	s.planSchedule()
	s.enterMode()
	return s
}

// allocate makes the arrays that carry nothing over a renumbering.
func (s *Solver) allocate() {
	size := s.Vars() + 1
	clear(s.assigned[:cap(s.assigned)])
	s.assigned = raw.Reserve(s.assigned[:0], size)[:size]
	s.trail = raw.Reserve(s.trail[:0], size)[:size]
	s.frames, s.keys = append(s.frames[:0], frame{}), s.keys[:0]
}

// Solve searches until the node is decided or the budget of ticks is spent, or ConflictLimit is reached.
func (s *Solver) Solve(budget int64) Status {
	for start := s.Stats.Ticks; !s.Refuted; {
		conflict := s.propagate()
		if s.chb.active && s.stable {
			s.reward(conflict != nil)
		}
		switch {
		case conflict != nil:
			s.learnFrom(conflict)
		case s.parities != nil && s.propagateParities():
		case int(s.level) < len(s.assumptions):
			if !s.assumeNext() {
				return Failed
			}
		case s.complete() && len(s.pieces.depths) > 0:
			s.checkPieces()
		case s.complete():
			s.guide.lits = nil
			return Satisfied
		case s.Stats.Ticks-start >= budget || s.Stats.Conflicts >= s.ConflictLimit:
			return Unknown
		case s.guide.lits != nil && s.decideByGuide():
		case s.Stats.Conflicts >= s.due.next && s.maintain():
		case s.relaxation != nil && s.relaxationIsDue() && s.relax():
		case s.modeSwitchDue():
			s.switchMode()
		case s.restartDue():
			s.restart()
		default:
			s.checkInvariants()
			s.decide()
		}
	}
	return Refuted
}

func (s *Solver) complete() bool { return len(s.Units)+int(s.trailSize) == s.Vars() }

func (s *Solver) searchTicks() int64 { return s.Stats.Ticks - s.outsideTicks }

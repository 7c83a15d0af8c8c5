// Package sweep merges the equal nodes of a circuit, from the inputs up, so that each proof stands on
// merged logic (Kuehlmann, Paruthi, Krohm and Ganai, 2002). Simulation proposes the pairs. Each goes to CDCL
// or to the enumeration of its cone, whichever is cheaper (Chen, Zhang, Qian, Xu and Cai, 2023).
//
// A merged gate becomes a buffer, whose clauses are the equivalence. So every clause of the circuit
// stands in the proof, and all that is derived from them follows from the formula.
package sweep

import (
	"math/rand/v2"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/cdcl"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/internal/mini"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
	"github.com/lasolve/lasolve/engine/tuning"
)

// Problem is a formula whose variables are numbered in the order of its circuit.
type Problem struct {
	Formula *cnf.Formula
	// Assumed literals must hold in a model. No export rests on them.
	Assumed []cnf.Lit
	Tuning  tuning.Tuning
	Seed    uint64
	Log     *trace.Log
	// Exporting says that others want the findings.
	Exporting bool
	// Slowdown is how many times longer an enumeration takes with its check, or 0 to allow none.
	Slowdown int64
}

// Stats count a sweeper's work.
type Stats struct {
	shared.Stats
	// These count pairs: by what has proved them, and those that a pattern has told apart.
	Twins, Quick, Searched, Enumerated, Imported, Refuted int64
	// Parts counts the parts of large enumerations that this sweeper has done, and Repairs the models that had to be excluded.
	Parts, Repairs int64
}

// Sweeper works in passes over the pairs, with a budget that grows. Each pass ends with a search for a model.
type Sweeper struct {
	Problem
	Stats Stats
	// Model is set once Run has returned Satisfied. After Failed, that has assumed literals that together have none.
	Model  cnf.Model
	Failed []cnf.Lit

	*classes
	status cdcl.Status
	states []state
	// merges counts them, and so serves as a clock.
	merges     int32
	rank, team int

	pass        pass
	pair        *pair
	enumeration *enumeration
	quick       *mini.Solver
	// region has the gates of recent hard pairs, with all that it has learned on them. whole has the constraints.
	region, whole *search
	windows       windows
	twins         twins
	exchange      exchange
	// settled has the parts in which this sweeper has found no difference.
	settled map[part]bool
}

// state is what the passes know of a variable.
type state struct {
	// isCut says that another is merged into it.
	isCut bool
	// blocked counts the pairs on a path through its cone that this pass has left open.
	blocked uint8
	// changedAt is the time of the latest merge in its cone. Its pair was last tried at triedAt, with that budget and size of window.
	changedAt, triedAt int32
	// hashedAt is one more than the time of the last look for its twin.
	hashedAt int32
	size     int32
	budget   int64
}

// pass goes once through the gates that the constraints depend on.
type pass struct {
	number int
	budget int64
	// patterns counts the words of random patterns that are still to come first.
	patterns int64
	gates    []cnf.Var
	// failures counts the pairs that have had their budget in vain, and refutingTicks is the work on those that differ.
	failures, refutingTicks int64
	beganAt                 int64
	// modelTicks is what is left for the search for a model, once the gates are done.
	modelTicks int64
	swept      bool
}

// New returns a sweeper that works alone.
func New(p Problem) *Sweeper {
	c := circuit.New(p.Formula, literals.Variables(p.Assumed))
	s := &Sweeper{
		Problem: p, classes: newClasses(c, rand.New(rand.NewPCG(0, 0))), states: make([]state, len(c.Gates)), team: 1,
		quick: mini.New(p.Formula.Vars, p.Seed), exchange: exchange{known: map[string]bool{}}, settled: map[part]bool{},
	}
	s.Stats.Ticks, s.windows.stamps = c.Ticks, make([]uint32, len(c.Gates))
	s.pass.budget, s.twins = int64(p.Tuning.PairTicks)+1, newTwins(len(c.Gates), s.random)
	for clause := range c.Constraints.Clauses() {
		if len(clause) <= 2 {
			s.exchange.known[literals.Key(clause)] = true
		}
	}
	return s
}

// SetTeam makes it one of size that divide the hard pairs, and the parts of large enumerations.
func (s *Sweeper) SetTeam(rank, size int) { s.rank, s.team = rank, size }

// A pass gives the search for a model one part in modelShare of its time.
const modelShare = 8

// Run works for about budget ticks. Failed means that there is no model with all the assumed literals.
func (s *Sweeper) Run(budget int64) cdcl.Status {
	p := &s.pass
	for end := s.Stats.Ticks + max(budget, 1); s.status == cdcl.Unknown && s.Stats.Ticks < end; s.Stats.Ticks++ {
		switch left := end - s.Stats.Ticks; {
		case s.enumeration != nil:
			s.enumerate(left)
		case s.pair != nil:
			s.searchPair(left)
		case p.patterns > 0:
			p.patterns--
			s.setRandom()
			s.refine(p.patterns == 0)
		case len(p.gates) > 0:
			s.visit(p.gates[0])
		case !p.swept && p.number > 0:
			p.swept, p.modelTicks = true, max(s.Stats.Ticks-p.beganAt, p.budget)/modelShare+1
		case p.modelTicks > 0:
			s.searchModel(left)
		default:
			s.beginPass()
		}
	}
	return s.status
}

func (s *Sweeper) beginPass() {
	const firstPatterns, mostBudget = 128, 1 << 50
	s.dropTrueConstraints()
	p, gates := &s.pass, s.ConeOf(s.Constraints.Lits, s.Assumed).Gates
	s.Stats.Ticks += int64(len(s.Gates))
	*p = pass{number: p.number + 1, budget: min(2*p.budget, mostBudget), gates: gates, beganAt: s.Stats.Ticks}
	// More patterns are the cheapest way to tell apart a pair that rarely differs.
	p.patterns = p.budget / 8 / s.simulationTicks
	if p.number == 1 {
		p.patterns = min(firstPatterns, 1+int64(s.Tuning.PairTicks))
	}
}

// dropTrueConstraints drops those that follow from the merges, so that their cones get no more work.
func (s *Sweeper) dropTrueConstraints() {
	kept := cnf.Formula{Vars: s.Constraints.Vars}
	var standIns []cnf.Lit
	for clause := range s.Constraints.Clauses() {
		standIns = standIns[:0]
		for _, l := range clause {
			standIns = append(standIns, s.standIn(l))
		}
		// Literal 1 is true.
		if !slices.Contains(standIns, 1) && !literals.HasOpposites(standIns) {
			kept.Add(clause...)
		}
	}
	s.Stats.Ticks, s.Constraints = s.Stats.Ticks+int64(len(s.Constraints.Lits)), kept
}

// refine simulates the patterns that the inputs have, and looks for a model among them.
func (s *Sweeper) refine(regroup bool) {
	s.Stats.Ticks += s.simulate()
	if regroup {
		s.Stats.Ticks += s.group()
	}
	s.takeModel()
}

// visit tries the pair of a gate, and stays at the gate until that is settled or has had its budget.
func (s *Sweeper) visit(v cnf.Var) {
	p, state, equal := &s.pass, &s.states[v], s.nodes[v].equal
	state.blocked = 0
	for _, fanin := range s.Gates[v].Fanins {
		state.blocked, state.changedAt = max(state.blocked, s.states[fanin].blocked), max(state.changedAt, s.states[fanin].changedAt)
	}
	if !s.nodes[v].merged && s.mergeTwin(v) {
		return
	}
	if equal.Var() == v || s.nodes[v].merged {
		s.passOver(v)
		return
	}
	if s.knows(implications(v, equal), nil) {
		s.Stats.Imported++
		s.merge(v, equal)
		return
	}
	// Each failure leaves less for the later pairs, so a pass wastes only a few times its budget.
	// Those that stand on it get far less, since they are likely to be easy once it is merged.
	budget := p.budget / (1 + p.failures) >> (2 * max(state.blocked, s.states[equal.Var()].blocked))
	// A constant is either easy, or only a rare signal.
	if equal.Var() == 0 {
		budget /= 8
	}
	changed := state.budget == 0 || max(state.changedAt, s.states[equal.Var()].changedAt) > state.triedAt
	// Where most signals are rarely true, there is no end of pairs that differ.
	const mostRefuting = 16
	if least := int64(s.Tuning.PairTicks) / 128; budget <= least || !changed && budget <= state.budget || p.refutingTicks/mostRefuting > p.budget {
		s.leaveOpen(v)
		return
	}
	before, refuted := s.Stats.Ticks, s.Stats.Refuted
	s.prove(v, equal, budget, changed)
	p.refutingTicks += (s.Stats.Ticks - before) * (s.Stats.Refuted - refuted)
}

// leaveOpen moves on from the gate in hand. A signal that is merely rare looks constant, and so blocks nothing.
func (s *Sweeper) leaveOpen(v cnf.Var) {
	const mostBlocked = 4
	if s.nodes[v].equal.Var() != 0 {
		s.states[v].blocked = min(s.states[v].blocked+1, mostBlocked)
	}
	s.pair = nil
	s.passOver(v)
}

// implications returns the clauses that make v equal to a literal or a constant.
func implications(v cnf.Var, equal cnf.Lit) [][]cnf.Lit {
	if equal.Var() == 0 {
		return [][]cnf.Lit{{v.Neg() ^ equal}}
	}
	return [][]cnf.Lit{{v.Neg(), equal}, {v.Pos(), equal.Not()}}
}

// merge needs the implications to be in the proof.
func (s *Sweeper) merge(v cnf.Var, equal cnf.Lit) {
	g := &s.Gates[v]
	g.Clauses = g.Clauses[:0]
	for _, clause := range implications(v, equal) {
		g.Clauses = append(append(g.Clauses, clause...), 0)
	}
	g.FindFanins()
	s.merges++
	s.Stats.Merged++
	s.nodes[v].merged, s.nodes[v].equal, s.states[v].changedAt, s.states[equal.Var()].isCut = true, equal, s.merges, true
	s.region.outdate(v)
	s.whole.outdate(v)
}

// Progress counts the merges and the parts of enumerations so far.
func (s *Sweeper) Progress() int64 { return s.Stats.Merged + s.Stats.Parts }

package engine

// Enumeration is the limit of cube-and-conquer, where a leaf costs a few instructions. The inputs that
// change least often are a cube, so a job gives up its branches as nodes of the tree, as lookahead does.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// enumeration looks for a model under a cube.
type enumeration struct {
	*circuit.Enumeration
	// outside is what each clause for the checker has besides the negation of its branch.
	outside []cnf.Lit
	// The checker has refuted the blocks before checked. unchecked counts the ticks since.
	checked   uint64
	unchecked int64
	// reported is the first block that Signs has not counted. setUp is the ticks that it took to begin.
	reported uint64
	setUp    int64
}

// circuit returns that of the job's node.
func (j *Job) circuit() *circuit.Circuit {
	if j.gates == nil {
		node := &cnf.Formula{Vars: j.task.Base.Vars, Lits: slices.Clip(j.task.Base.Lits)}
		for _, edge := range j.task.Path {
			node.Lits = append(node.Lits, edge.Constraints.Lits...)
		}
		if !isRegular(node) {
			node.Lits = regularised(node)
		}
		j.gates = circuit.New(node, slices.Concat(j.task.Frozen, literals.Variables(j.task.Assumed)))
		j.stats.Ticks += j.gates.Ticks
	}
	return j.gates
}

// newEnumeration returns nil if the node has too many inputs.
func (j *Job) newEnumeration(cube []cnf.Lit) *enumeration {
	before := j.stats.Ticks
	c := j.circuit()
	e := c.Enumerate(c.ConeOf(c.Constraints.Lits, cube), circuit.Goal{Cube: cube, Clauses: c.Constraints})
	if e == nil {
		return nil
	}
	j.stats.Ticks += e.TakeTicks()
	return &enumeration{Enumeration: e, outside: literals.Negated(cube), setUp: j.stats.Ticks - before}
}

// enumerate works on an Enumerate job.
func (j *Job) enumerate(budget int64) {
	if j.enumeration == nil {
		j.enumeration = j.newEnumeration(j.task.Assumed)
		if j.enumeration == nil {
			// The constraints that lookahead has left on a node can make inputs of one-sided gates.
			j.task.Method = Conquer
			return
		}
		// The node's scope stands for the assumptions.
		j.enumeration.outside = nil
	}
	if j.model = j.findModel(j.enumeration, budget); j.model != nil {
		j.outcome = Satisfied
	} else if j.enumeration.isDone() {
		j.outcome = Covered
	}
}

func (e *enumeration) isDone() bool { return e.Next == e.End }

// findModel works for about budget ticks.
func (j *Job) findModel(e *enumeration, budget int64) cnf.Model {
	start := e.Next
	found := e.Find(e.End, budget/j.task.Slowdown)
	ticks := e.TakeTicks() * j.task.Slowdown
	j.stats.Ticks, e.unchecked = j.stats.Ticks+ticks, e.unchecked+ticks
	j.stats.Blocks += int64(e.Next - start)
	if found {
		words := make([]uint64, j.task.Base.Vars+1)
		for _, l := range e.First() {
			words[l.Var()] = uint64(l&1) ^ 1
		}
		j.gates.Simulate(words)
		return circuit.ModelAt(words, 0)
	}
	// Each step makes the checker sort all clauses.
	if e.isDone() || e.unchecked > j.task.Tuning.ReportTicks+4*e.setUp {
		j.check(e, e.isDone())
	}
	return nil
}

// check has the checker refute the branches before Next: all of them, or those that are large.
func (j *Job) check(e *enumeration, all bool) {
	if !j.log.WantsHints() {
		return
	}
	scope, levels, least := trace.Scope(j.depth), len(e.Levels), (e.Next-e.checked)/4
	refuted := func(block uint64, depth int) []cnf.Lit {
		return slices.Concat(e.outside, literals.Negated(e.Path(block, depth)))
	}
	for e.unchecked = 0; e.checked < e.Next && (all || e.Next-e.checked > least); {
		height := min(bits.TrailingZeros64(e.checked), bits.Len64(e.Next-e.checked)-1)
		e.Log(j.log, levels-height, refuted(e.checked, levels-height), [][]cnf.Lit{nil}, scope)
		// A right child completes its parent.
		for above := height; e.checked>>above&1 != 0; above++ {
			j.log.Add(refuted(e.checked, levels-above-1), scope)
			j.log.Delete(refuted(e.checked, levels-above), scope)
			j.log.Delete(refuted(e.checked^1<<above, levels-above), scope)
		}
		e.checked += 1 << height
	}
}

// isWorthAJob reports whether a branch at that depth takes longer than beginning on it does.
func (j *Job) isWorthAJob(depth int) bool {
	e := j.enumeration
	return math.Ldexp(e.Cost()*float64(j.task.Slowdown), -depth) >= float64(min(e.setUp, int64(j.task.Tuning.PairTicks)))
}

func (j *Job) giveUpBlocks(fresh cnf.Var) bool {
	forks := j.enumeration.Forks()
	if len(forks) == 0 || !j.isWorthAJob(int(forks[0])+1) {
		return false
	}
	j.log.Supply(fresh, 1)
	j.addBranch(j.enumeration.GiveUp())
	return true
}

// yieldBlocks makes children of the largest open branches, and of a small one around Next, of which a part is done again.
func (j *Job) yieldBlocks(fresh cnf.Var) {
	e := j.enumeration
	j.check(e, true)
	j.log.Supply(fresh, MostYielded)
	depth := len(e.Levels)
	for i, fork := range e.Forks() {
		if i == MostYielded-1 || !j.isWorthAJob(int(fork)+1) {
			depth = int(fork)
			break
		}
		j.addBranch(e.GiveUp())
	}
	j.addBranch(e.Path(e.Next, depth))
	e.End = e.Next
}

func (j *Job) addBranch(cube []cnf.Lit) {
	child := Edge{Constraints: *literals.AsUnits(&cnf.Formula{}, cube), Share: math.Ldexp(1, -len(cube))}
	child.Name = j.log.Name(j.log.Within(trace.Scope(j.depth), cube))
	j.addChild(child)
}

// progress returns the share of the blocks that is done since the last call, and the share that is left.
func (e *enumeration) progress() (done, left float64) {
	done, e.reported = math.Ldexp(float64(e.Next-e.reported), -len(e.Levels)), e.Next
	return done, math.Ldexp(float64(e.End-e.Next), -len(e.Levels))
}

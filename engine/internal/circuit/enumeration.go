package circuit

import (
	"crypto/sha256"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/circuit/kernel"
	"github.com/lasolve/lasolve/engine/proof/trace"
)

// MaxLeaves is the most whose patterns can be enumerated.
const MaxLeaves = kernel.MaxInputs

// Goal says which patterns are wanted: those that satisfy the Cube and the Clauses, and, if there are Pairs, on which the literals of one differ.
// The literals 0 and 1 of a pair are false and true.
type Goal struct {
	Cube    []cnf.Lit
	Clauses cnf.Formula
	Pairs   [][2]cnf.Lit
	// Literally keeps the terms that cancel in a pair. A checker does not see that they do, so its time would be far above the Cost.
	Literally bool
}

// Enumeration tries all patterns of a cone's leaves. They lie in blocks, which are the ends of a binary tree over the variables Levels.
type Enumeration struct {
	// Lanes are the leaves that vary within a block. Together with Levels they are all that the goal's cube leaves open.
	Levels, Lanes []cnf.Var
	// Next is the first block that is not done. It and all up to End lie below the same branch, at the depth floor.
	Next, End uint64

	floor   int
	cone    Cone
	cube    []cnf.Lit
	machine *kernel.Machine
}

// Enumerate prepares that for a cone that has all variables of the goal. It returns nil if too many leaves are open.
func (c *Circuit) Enumerate(cone Cone, goal Goal) *Enumeration {
	signals := make(map[cnf.Var]kernel.Signal, len(cone.Leaves)+len(cone.Gates))
	for _, l := range goal.Cube {
		signals[l.Var()] = kernel.True ^ kernel.Signal(l&1)
	}
	open := slices.DeleteFunc(slices.Clone(cone.Leaves), func(v cnf.Var) bool {
		_, fixed := signals[v]
		return fixed
	})
	if len(open) > MaxLeaves {
		return nil
	}
	t := translation{kernel.NewNetwork(len(open)), signals}
	for i, v := range open {
		signals[v] = t.Input(i)
	}
	for _, v := range cone.Gates {
		signals[v] = t.gate(&c.Gates[v])
	}
	e := &Enumeration{cone: cone, cube: goal.Cube, machine: t.Compile(t.constraints(goal))}
	for _, input := range e.machine.Levels {
		e.Levels = append(e.Levels, open[input])
	}
	for _, input := range e.machine.LaneInputs {
		e.Lanes = append(e.Lanes, open[input])
	}
	e.End = 1 << len(e.Levels)
	return e
}

// translation turns gates and clauses into the kernel's signals.
type translation struct {
	*kernel.Network
	signals map[cnf.Var]kernel.Signal
}

func (t translation) signal(l cnf.Lit) kernel.Signal { return t.signals[l.Var()] ^ kernel.Signal(l&1) }

func (t translation) clause(lits []cnf.Lit) (or kernel.Signal) {
	for _, l := range lits {
		or = t.Or(or, t.signal(l))
	}
	return or
}

// signalOf returns the signal of a truth table over a table's inputs.
func (t translation) signalOf(function uint64, over *table) kernel.Signal {
	var inputs [kernel.TableInputs]kernel.Signal
	for i, v := range over.inputs {
		inputs[i] = t.signals[v]
	}
	return t.Function(function, inputs)
}

func (t translation) gate(g *Gate) kernel.Signal {
	var small table
	forced := kernel.False
	for clause := range (&cnf.Formula{Lits: g.Clauses}).Clauses() {
		if len(g.Fanins) <= kernel.TableInputs {
			small.add(g.Output.Var(), clause)
		} else if clause[0] == g.Output {
			forced = t.Or(forced, t.clause(clause[1:]).Not())
		}
	}
	return t.Or(forced, t.signalOf(small.forces[g.Output&1], &small)) ^ kernel.Signal(g.Output&1)
}

func (t translation) constraints(goal Goal) (all []kernel.Signal) {
	for _, l := range goal.Cube {
		all = append(all, t.signal(l))
	}
	// Neighbouring clauses often have the same few variables, and are then cheaper as one function.
	var group table
	endGroup := func() { all, group = append(all, t.signalOf(^group.forces[0], &group)), table{} }
	for clause := range goal.Clauses.Clauses() {
		if wider := group; wider.add(0, clause) && wider.inputs[4] == 0 {
			group = wider
			continue
		}
		endGroup()
		if len(clause) <= kernel.TableInputs {
			group.add(0, clause)
		} else {
			all = append(all, t.clause(clause))
		}
	}
	endGroup()
	if len(goal.Pairs) > 0 {
		differs, difference := kernel.False, t.Difference
		if goal.Literally {
			difference = t.Xor
		}
		for _, pair := range goal.Pairs {
			differs = t.Or(differs, difference(t.signal(pair[0]), t.signal(pair[1])))
		}
		all = append(all, differs)
	}
	return all
}

// Cost estimates the ticks for all blocks.
func (e *Enumeration) Cost() float64 { return e.machine.Cost }

// TakeTicks returns the work since the last call.
func (e *Enumeration) TakeTicks() (ticks int64) {
	ticks, e.machine.Ticks = e.machine.Ticks, 0
	return ticks
}

// Hash is the same for two enumerations only if they have wanted patterns in the same blocks.
func (e *Enumeration) Hash() [sha256.Size]byte { return e.machine.Hash() }

// Log has a checker repeat a branch at some depth. It is to find that each goal, together with the literals of outside, is implied.
func (e *Enumeration) Log(log *trace.Log, depth int, outside []cnf.Lit, goals [][]cnf.Lit, scope trace.Scope) {
	log.Enumerate(slices.Concat(e.Lanes, e.Levels[depth:]), e.cone.Gates, outside, goals, scope)
}

// Find moves Next on for about budget ticks, and at most to end. It reports whether that block has wanted patterns.
func (e *Enumeration) Find(end uint64, budget int64) (found bool) {
	e.Next, found = e.machine.Find(e.Next, end, budget)
	return found
}

// Survivors returns the wanted patterns of the block that Find has just found, one bit for each.
func (e *Enumeration) Survivors() kernel.Block { return e.machine.Survivors() }

// SetLeaves gives the leaves the values of the 64 patterns in word w of block Next.
func (e *Enumeration) SetLeaves(words []uint64, w int) {
	for _, l := range slices.Concat(e.cube, e.Path(e.Next, len(e.Levels))) {
		words[l.Var()] = uint64(l&1) - 1
	}
	for lane, v := range e.Lanes {
		words[v] = kernel.LaneWord(lane, w)
	}
}

// First returns the values of the leaves in the first of the Survivors.
func (e *Enumeration) First() []cnf.Lit {
	survivors := e.Survivors()
	w := slices.IndexFunc(survivors[:], func(word uint64) bool { return word != 0 })
	pattern, values := 64*w+bits.TrailingZeros64(survivors[w]), slices.Concat(e.cube, e.Path(e.Next, len(e.Levels)))
	for lane, v := range e.Lanes {
		values = append(values, v.Neg()^cnf.Lit(pattern>>lane&1))
	}
	return values
}

// Path returns the cube of the branch at a depth on the way to a block.
func (e *Enumeration) Path(block uint64, depth int) []cnf.Lit {
	cube := make([]cnf.Lit, depth)
	for i := range cube {
		cube[i] = e.Levels[i].Neg() ^ cnf.Lit(block>>(len(e.Levels)-1-i)&1)
	}
	return cube
}

// Forks returns the places in the path to Next whose other branch lies before End.
func (e *Enumeration) Forks() (forks []uint32) {
	for depth := e.floor; depth < len(e.Levels) && e.Next < e.End; depth++ {
		if e.Next>>(len(e.Levels)-1-depth)&1 == 0 {
			forks = append(forks, uint32(depth))
		}
	}
	return forks
}

// GiveUp leaves out the other branch of the first fork, and returns its cube. It is nil if there is no fork.
func (e *Enumeration) GiveUp() []cnf.Lit {
	forks := e.Forks()
	if len(forks) == 0 {
		return nil
	}
	e.floor = int(forks[0]) + 1
	e.End -= 1 << (len(e.Levels) - e.floor)
	return e.Path(e.End, e.floor)
}

// Package lookahead splits and solves formulas by looking ahead: it assumes each
// of some promising literals in turn, propagates, and branches on the variable
// whose two values simplify the formula most. One solver serves Partition, Search
// and Cubes.
//
// At each node the solver copies what is left of the formula into flat lists
// that hold no satisfied clause and no false literal:
//
//	store     all clauses, the unsatisfied ones first    restored by a count
//	residual  binaries, ternaries, longer clauses        read by the weights
//	lists     by literal, what its truth shortens        read by propagation
//
// These are not the search's store (engine/internal/store): that watches two literals
// of a clause, and lookahead must visit every shortened clause in order to score it.
//
// Hundreds of lookaheads then run on these lists, and nothing has to be put back
// into them on backtracking. Lists stay right under further assignments, so a
// formula that is too large to copy at every node keeps those of the root.
package lookahead

import (
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/shared"
)

// Problem is a formula to split or solve.
type Problem struct {
	Formula *cnf.Formula // only read, and only until the solver is made
	Log     *trace.Log   // may be nil
	Scope   trace.Scope  // where the formula holds
	// Unguarded says how much of Formula.Lits the proof has as it stands, without the guard of a scope.
	Unguarded int
	Allowed   []cnf.Var // the variables to decide on; nil allows all
}

// Child is a part of a problem.
type Child struct {
	// Constraints join the problem's formula. Each is in the proof with ¬Name added.
	Constraints cnf.Formula
	Name        cnf.Var
	// Share is the child's estimated part of the problem's tree.
	Share float64
}

// Stats counts what a solver has done.
type Stats struct {
	// Lookaheads include those inside double lookaheads, and Cubes are those at which the search stopped.
	shared.Stats
	RefutedLeaves int64 // branches that lookahead refuted itself
	Pruned        int64 // open branches that a core closed

	FailedLiterals    int64
	Necessary         int64
	Equivalences      int64
	Learned           int64 // binary clauses, by local learning
	Nested            int64 // lookaheads that started from that of an implied literal
	DoubleLooks       int64
	DoubleFailed      int64 // double lookaheads that refuted their literal
	Autarkies         int64
	TernaryResolvents int64
	XORFindings       int64
	ReusedLists       int64 // nodes that kept the lists of an ancestor
}

// Package engine is everything that one core does to a formula. To solve one, use
// package [github.com/lasolve/lasolve].
//
// [Simplify] shrinks a formula for another solver, with a [Base] or [Map] as the
// way back, and a [Splitter] cuts one into cubes.
//
// The rest serves lasolve's own runs, and trusts its caller. A [Job] works on one
// node of the partition tree, a budget at a time, and trades clauses with the others.
//
// The package never reads a clock to decide anything. Work is measured in ticks,
// a count of memory touched, so a run can be repeated exactly.
package engine

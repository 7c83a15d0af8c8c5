package main

import "github.com/lasolve/lasolve/internal/command/cli"

// techniques groups the tuning options by their names. The first match counts.
var techniques = []cli.Topic{
	{Title: "Strategies", Names: `auto-.*|alone-ticks|easy-conflicts|turn-ticks|walk-limit|goals|move-styles|overlap-size|incarnation`},
	{Title: "CDCL: decisions", Names: `modes?(-.*)?|initial-phase|score-decay|bump-reasons|target-phases|chb|lucky|rephase-.*`},
	{Title: "CDCL: learning and restarts", Names: `minimize.*|shrink|chrono-.*|restart-.*|reluctant-.*|reuse-trail|reduce-.*`},
	{Title: "Local search", Names: `local-search.*|walk-.*`},
	{Title: "Sharing", Names: `share.*`},
	{Title: "Simplification: budgets", Names: `(base-)?simplify.*|inprocess|probe-interval|vivify-.*`},
	{Title: "Simplification: binary clauses", Names: `(base-)?(substitute|probe-binaries|transitive).*`},
	{Title: "Simplification: subsumption", Names: `(base-)?subsume.*`},
	{Title: "Simplification: variable elimination", Names: `(base-)?eliminate.*`},
	{Title: "Simplification: congruence closure and sweeping", Names: `(base-)?(congruence|gate|sweep).*`},
	{Title: "Symmetry, parity, counting and factoring", Names: `symmetry|structure-.*|gauss.*|pigeonholes|factor.*`},
	{Title: "Lookahead: splitting", Names: `split-.*|child-count|(no-)?dseq|thres-inc`},
	{Title: "Lookahead: choosing a variable", Names: `la-(heur|effort|tree.*|local-branching)|dir-.*|presel-.*|h-.*|num-iterat`},
	{Title: "Lookahead: reasoning", Names: `la-.*|(no-)?(double-.*|shrk-clause)|fail-lit|nec-assign|clause-learn|var-eq`},
	{Title: "Cube-and-conquer", Names: `cube-.*`},
	{Title: "The tree of pcasso and splitter", Names: `node-.*|only-child|avoid-conflicts|snapshot`},
}

const tuningNote = `Where lookahead's defaults differ by strategy, auto takes those of march on a formula that looks
random, and else those of cube. CDCL's values are those of the first search. The others vary the modes, phases,
restarts, intervals and efforts.`

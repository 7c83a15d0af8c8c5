// Package options has all the choices that bear on a run, and their flags.
package options

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/transport/protocol"
)

// Strategy is the policy by which work is given out.
type Strategy string

// The strategies.
const (
	Auto      Strategy = "auto"
	PCASSO    Strategy = "pcasso"
	Portfolio Strategy = "portfolio"
	Splitter  Strategy = "splitter"
	March     Strategy = "march"
	Cube      Strategy = "cube"
)

// OnlyChild says what is done about a node with one open child, whose search repeats the child's.
type OnlyChild string

// Avoid stops the node's search after a while. Exploit lets the child's clauses up to it.
const (
	Ignore  OnlyChild = "ignore"
	Avoid   OnlyChild = "avoid"
	Exploit OnlyChild = "exploit"
)

// Options are read by the run, its master and its scheduler. The help of the flags describes the tuning.
type Options struct {
	Incarnations int
	// Joinable says that more may come, and Checkpointed that a later run may take over.
	Joinable, Checkpointed bool
	// ChecksJoiners has the master check the steps of other machines itself.
	ChecksJoiners bool
	Seed          uint64
	// SplitVars, unless nil, lists the only input variables to split on.
	SplitVars     []cnf.Var
	Strategy      Strategy
	Deterministic bool

	OnlyChild                          OnlyChild
	AvoidConflicts, NodeConflicts      int64
	NodeKilling, Goals, MoveStyles     bool
	TraversalTicks, WarmUpTicks        int64
	Sharing, Snapshots                 string
	ShareBudget, PoolSize              int64
	ReportTicks, TurnTicks, AloneTicks int64
	OverlapSize, RootSearches          int64

	Simplify engine.SimplifyOptions
	Engine   *engine.Options
}

// Default returns the tuned options, for one incarnation.
func Default() *Options {
	return &Options{
		Incarnations: 1, Strategy: Auto, OnlyChild: Ignore, AvoidConflicts: 4096, NodeConflicts: -1, NodeKilling: true, Goals: true, MoveStyles: true,
		TraversalTicks: 30_000_000_000, WarmUpTicks: 60_000_000,
		Sharing: "position", Snapshots: "both", ShareBudget: 600_000, PoolSize: 100_000,
		ReportTicks: 2_000_000, TurnTicks: 1_500_000, AloneTicks: 200_000, OverlapSize: 50_000, RootSearches: 4,
		Simplify: engine.DefaultSimplifyOptions(), Engine: engine.DefaultOptions(),
	}
}

// Validate refuses options that do not go together.
func (o *Options) Validate() error {
	switch {
	case o.Deterministic && o.Joinable:
		return errors.New("-deterministic needs a fixed set of incarnations; leave out -listen, -hostfile and -nats")
	case o.Deterministic && o.Checkpointed:
		return errors.New("-deterministic cannot go with -checkpoint, which saves by the clock")
	}
	return nil
}

// ConflictLimit returns the conflicts after which a node is left to its children, or 0 for no limit.
func (o *Options) ConflictLimit() int64 {
	// This is the limit in Irfan's report.
	const splitterConflicts = 512_000
	if o.NodeConflicts < 0 && o.Strategy == Splitter {
		return splitterConflicts
	}
	return max(o.NodeConflicts, 0)
}

// NeedsHelp reports whether a question about so many literals has taken enough work
// to wake the other incarnations. Loading clauses and completing a model take ticks, but no conflicts.
func (o *Options) NeedsHelp(conflicts, ticks int64, literals int) bool {
	const ticksPerConflict = 2000
	return min(ticks, conflicts*ticksPerConflict) >= o.AloneTicks || ticks >= 5*o.AloneTicks+int64(literals)
}

// SliceTicks is the library's work between two looks at the context, or at an inbox.
func (o *Options) SliceTicks() int64 { return min(50_000, 1+o.AloneTicks/4) }

// DefaultIncarnations returns how many a library starts, given the text of LASOLVE_NP.
func DefaultIncarnations(text string) (int, error) {
	if text == "" {
		return runtime.GOMAXPROCS(0), nil
	}
	count, err := strconv.Atoi(text)
	if err != nil || count < 1 || count > protocol.MostIncarnations {
		return 0, fmt.Errorf("LASOLVE_NP is %q; want a number of cores from 1 to %d", text, protocol.MostIncarnations)
	}
	return count, nil
}

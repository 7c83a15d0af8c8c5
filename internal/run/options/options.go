// Package options says what a run is: its incarnations, its strategy and its tuning.
package options

import (
	"errors"
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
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

const strategyNames = "auto, portfolio, pcasso, splitter, march, cube"

func (s *Strategy) String() string { return string(*s) }

// Set makes a Strategy a flag.Value.
func (s *Strategy) Set(name string) error {
	if !slices.Contains(strings.Split(strategyNames, ", "), name) {
		return errors.New("want one of " + strategyNames)
	}
	*s = Strategy(name)
	return nil
}

// Options are read by the run, its master and its scheduler.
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

	tuning.Tuning
}

// Default returns the tuned options, for one incarnation.
func Default() *Options { return &Options{Incarnations: 1, Strategy: Auto, Tuning: tuning.Default()} }

// RegisterStrategy adds the flags -strategy and -deterministic.
func (o *Options) RegisterStrategy(flags *flag.FlagSet) {
	flags.Var(&o.Strategy, "strategy", "search by the strategy `NAME`: "+strategyNames)
	flags.BoolVar(&o.Deterministic, "deterministic", false, "repeat exactly, given the same formula, flags and -np")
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

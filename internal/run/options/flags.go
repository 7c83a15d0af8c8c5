package options

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine"
)

// RegisterStrategy adds the flags -strategy and -deterministic.
func (o *Options) RegisterStrategy(flags *flag.FlagSet) {
	choice(flags, &o.Strategy, "strategy", "search by the strategy `NAME`",
		Auto, Portfolio, PCASSO, Splitter, March, Cube)
	flags.BoolVar(&o.Deterministic, "deterministic", false, "repeat exactly, given the same formula, flags and -np")
}

// RegisterTuning adds all the tuning flags.
func (o *Options) RegisterTuning(flags *flag.FlagSet) {
	choice(flags, &o.Sharing, "share", "which clauses are shared: by position tag, only those that hold at the root, or none", "position", "flag", "none")
	choice(flags, &o.Snapshots, "snapshot", "what a child takes over from its parent's search", "both", "activity", "phase", "none")
	choice(flags, &o.OnlyChild, "only-child", "what to do about a node with one open child", Ignore, Avoid, Exploit)
	flags.BoolVar(&o.NodeKilling, "node-killing", o.NodeKilling, "close the node that the empty clause is tagged with")
	flags.BoolVar(&o.Goals, "goals", o.Goals, "have some searches take a long clause of goals literal by literal")
	flags.BoolVar(&o.MoveStyles, "move-styles", o.MoveStyles, "move searches of the root to the styles whose clauses the others use most")
	count(flags, &o.AvoidConflicts, 0, "avoid-conflicts", "conflicts per level that -only-child avoid allows a node")
	count(flags, &o.NodeConflicts, -1, "node-conflicts", "conflicts after which a node is left to its children: 0 is no limit, -1 none for pcasso and 512000 for splitter")
	count(flags, &o.ShareBudget, 0, "share-budget", "literals a second that the master relays")
	count(flags, &o.PoolSize, 0, "share-pool", "words of clauses that the master keeps per node for newcomers")
	count(flags, &o.ReportTicks, 0, "share-ticks", "ticks of work between an incarnation's exports")
	count(flags, &o.TurnTicks, 1, "turn-ticks", "ticks of work between two barriers of -deterministic")
	count(flags, &o.WarmUpTicks, 0, "auto-warmup", "ticks of search before auto tries lookahead")
	count(flags, &o.RootSearches, 0, "auto-root-searches", "least searches that auto keeps at the root while as many or more search its parts, or 0 to keep all")
	count(flags, &o.TraversalTicks, 0, "walk-limit", "ticks after which march or cube hands a node's open branches to the tree, or 0 for never")
	count(flags, &o.AloneTicks, 0, "alone-ticks", "ticks that one incarnation spends on an incremental question before the others wake")
	count(flags, &o.OverlapSize, 0, "overlap-size", "least literals and clauses, together, of a formula that is searched while it is simplified, or 0 for none")
	o.Simplify.Register(flags)
	o.Engine.Register(flags)
}

// SimplifyArgs returns the flags in which Simplify differs from its default.
func (o *Options) SimplifyArgs() (args []string) {
	var set, defaults flag.FlagSet
	o.Simplify.Register(&set)
	new(engine.DefaultSimplifyOptions()).Register(&defaults)
	set.VisitAll(func(f *flag.Flag) {
		if f.DefValue != defaults.Lookup(f.Name).DefValue {
			args = append(args, "-"+f.Name+"="+f.DefValue)
		}
	})
	return args
}

// ParseSimplify returns the options that SimplifyArgs describes.
func ParseSimplify(args []string) (engine.SimplifyOptions, error) {
	o, flags := engine.DefaultSimplifyOptions(), flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.Register(flags)
	err := flags.Parse(args)
	return o, err
}

type choiceValue[T ~string] struct {
	field *T
	words []string
}

func choice[T ~string](flags *flag.FlagSet, field *T, name, help string, words ...T) {
	value := &choiceValue[T]{field: field}
	for _, word := range words {
		value.words = append(value.words, string(word))
	}
	flags.Var(value, name, help+": "+strings.Join(value.words, ", "))
}

func (c *choiceValue[T]) String() string {
	if c.field == nil {
		return ""
	}
	return string(*c.field)
}

func (c *choiceValue[T]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New("want one of " + strings.Join(c.words, ", "))
	}
	*c.field = T(word)
	return nil
}

type countValue struct {
	field *int64
	least int64
}

func count(flags *flag.FlagSet, field *int64, least int64, name, help string) {
	flags.Var(&countValue{field, least}, name, help)
}

func (c *countValue) String() string {
	if c.field == nil {
		return ""
	}
	return strconv.FormatInt(*c.field, 10)
}

func (c *countValue) Set(text string) error {
	const most int64 = 1e12
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil || value < c.least || value > most {
		return fmt.Errorf("want a whole number from %d to %d", c.least, most)
	}
	*c.field = value
	return nil
}

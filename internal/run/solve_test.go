package run_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/ask"
	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

var (
	seeds     = flag.Int("seeds", 150, "random runs of each strategy")
	firstSeed = flag.Int("first-seed", 0, "seed of the first random run")
)

var strategies = []string{"auto", "pcasso", "portfolio", "splitter", "march", "cube"}

// shapeTheRun lists the options that tests set only on purpose.
var shapeTheRun = []string{"alone-ticks", "goals", "move-styles"}

func randomOptions(t *testing.T, random *rand.Rand, strategy string) *options.Options {
	o := options.Default()
	o.Incarnations, o.Seed = 1+random.IntN(6), random.Uint64N(3)
	var flags flag.FlagSet
	o.RegisterStrategy(&flags)
	o.Register(&flags, append(tuning.Topics, tuning.Internal)...)
	if random.IntN(4) > 0 {
		for _, option := range o.Table() {
			if random.IntN(3) == 0 && !slices.Contains(shapeTheRun, option.Name) {
				oracle.Randomize(random, option)
			}
		}
	}
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	upTo := func(n int) string { return strconv.Itoa(1 + random.IntN(n)) }
	for _, setting := range [][2]string{
		{"strategy", strategy}, {"simplify", pick("true", "false", "false")}, {"lucky", "false"}, {"enumerate", pick("true", "false", "false")},
		{"share", pick("position", "position", "position", "flag", "none")}, {"snapshot", pick("both", "activity", "phase", "none")},
		{"only-child", pick("ignore", "avoid", "exploit")}, {"avoid-conflicts", upTo(4)}, {"node-killing", pick("true", "true", "false")},
		{"node-conflicts", pick("0", upTo(10), upTo(60))}, {"share-ticks", upTo(500)},
		{"share-pool", pick("10", "100", "10000")}, {"share-budget", pick("500", "100000")},
		{"child-count", pick("2", "3", "4", "8")}, {"split-depth", pick("0", "1", "2", "3")},
		{"auto-warmup", upTo(2000)}, {"walk-limit", pick("0", upTo(2000))},
		{"deterministic", pick("true", "false", "false", "false")}, {"turn-ticks", strconv.Itoa(100 + random.IntN(1000))},
		{"auto-root-searches", pick("0", "1", "1", "2")}, {"overlap-size", pick("0", "1")}, {"cube-conflicts", upTo(10)}, {"cube-window", upTo(6)},
		{"reduce-interval", upTo(20)}, {"probe-interval", upTo(30)}, {"eliminate-interval", upTo(50)},
	} {
		if err := flags.Set(setting[0], setting[1]); err != nil {
			t.Fatalf("-%s %s: %v", setting[0], setting[1], err)
		}
	}
	if random.IntN(2) == 0 {
		// Weak lookahead leaves a tree on formulas that the oracle can follow.
		o.DoubleLook, o.MostPreselected = "false", 1
	}
	return o
}

func set(t *testing.T, o *options.Options, args ...string) {
	var flags flag.FlagSet
	o.Register(&flags, append(tuning.Topics, tuning.Internal)...)
	if err := flags.Parse(args); err != nil {
		t.Error(err)
	}
}

// trial is one simulated run with a proof.
type trial struct {
	Answer
	stats   master.Stats
	proof   bytes.Buffer
	lemmas  *lrat.Trimmer
	checked int64
	replies []bool
}

// randomChecks has most runs checked, and in some of those the master checks half of the incarnations.
func randomChecks(random *rand.Rand, o *options.Options) Proof {
	proof := Proof{Check: random.IntN(4) > 0}
	o.Joinable = proof.Check && !o.Deterministic && random.IntN(2) == 0
	o.ChecksJoiners = o.Joinable
	return proof
}

type spool struct{ bytes.Buffer }

func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(s.Bytes()).ReadAt(p, offset)
}

func simulate(t *testing.T, random *rand.Rand, input *cnf.Input, o *options.Options, watch *observer) (*trial, error) {
	s := &simulation{random: random, sliceTicks: 1 + random.Int64N(400), killsLeft: 5, observer: watch}
	if random.IntN(2) == 0 {
		s.lossRate, s.killRate = 0.1*random.Float64(), 0.05*random.Float64()
	}
	result := &trial{}
	proof := randomChecks(random, o)
	switch kind := random.IntN(6); {
	case kind == 0:
	case kind < 3 && !input.Incremental:
		result.lemmas = lrat.NewTrimmer(&spool{}, &input.Formula, 0)
		proof.LRAT = result.lemmas
	default:
		proof.Out = &result.proof
	}
	proof.SR = proof.Out == nil && proof.LRAT == nil
	r := New(o, proof)
	var err error
	result.Answer, err = s.start(o.Incarnations).play(solve(t.Context(), r, input, Question{}, s), result.noteCube)
	result.stats, result.checked = r.Master.Stats(), r.Lemmas()
	if s.offered && (proof.Check || proof.Out != nil || proof.LRAT != nil) {
		return result, errors.New("a clause has gone to a relay, apart from its steps")
	}
	return result, err
}

func (r *trial) noteCube(news News) error {
	if news.Kind != CubeAnswered {
		return nil
	} else if news.Cube != len(r.replies) {
		return fmt.Errorf("cube %d is answered after %d others", news.Cube, len(r.replies))
	}
	r.replies = append(r.replies, news.Status == Satisfiable)
	return nil
}

func (r *trial) verify(t *testing.T, f *cnf.Formula, satisfiable, strictly bool) error {
	if (r.Status == Satisfiable) != satisfiable || r.Status == Unknown {
		return fmt.Errorf("the answer %s is wrong", r.Status)
	}
	if satisfiable {
		return Verify(r.Model, f, nil)
	}
	if r.lemmas != nil {
		if err := r.lemmas.Write(t.Context(), &r.proof, false); err != nil {
			return err
		}
		_, err := oracle.ReplayLRAT(f, r.proof.String())
		return err
	}
	if r.proof.Len() == 0 {
		return nil
	}
	if strictly {
		if err := oracle.Refutes(f, r.proof.Bytes()); err != nil {
			return err
		}
	}
	_, err := proof.Check(t.Context(), f, &r.proof, proof.CheckOptions{})
	return err
}

// addUnrelatedPart returns new variables. A child that is split off on them has a refutation that holds above it.
func addUnrelatedPart(random *rand.Rand, f *cnf.Formula) (added []cnf.Var) {
	const vars = 8
	before := cnf.Var(f.Vars)
	for clause := range generate.Random(random.Uint64(), 4, vars, 5*vars).Clauses() {
		for i, l := range clause {
			clause[i] = l.On(before + l.Var())
		}
		f.Add(clause...)
	}
	for v := before + 1; int(v) <= f.Vars; v++ {
		added = append(added, v)
	}
	return added
}

func TestRandomRunsInVirtualTime(t *testing.T) {
	forSeeds(t, *seeds*len(strategies), func(seed int, reached reached) error {
		random, strategy := oracle.Random(seed), strategies[seed%len(strategies)]
		input := &cnf.Input{Formula: *oracle.Formula(random, 20+random.IntN(50))}
		if vars := 30 + random.IntN(30); random.IntN(2) == 0 {
			input.Formula = *generate.Random(uint64(seed), 3, vars, vars*9/2)
		}
		if random.IntN(8) == 0 {
			input.Formula = *oracle.Symmetric(random, 16)
		}
		if strategy == "auto" && random.IntN(2) == 0 {
			input = outlastingWarmUp(random, seed)
		}
		o, watch := randomOptions(t, random, strategy), newObserver()
		if random.IntN(6) == 0 {
			o.SplitVars = VariablesOf(oracle.Clause(random, input.Vars, 1+random.IntN(6)))
		}
		if (strategy == "pcasso" || strategy == "splitter") && random.IntN(5) == 0 {
			o.SplitVars = addUnrelatedPart(random, &input.Formula)
		}
		r, err := simulate(t, random, input, o, watch)
		if err = cmp.Or(err, watch.judgePublished()); err != nil {
			return err
		}
		reached.count(r.stats)
		for name, count := range map[string]int{
			string(r.Status): 1, "checked lemmas": int(r.checked), "judged clauses": watch.clauses, "judged covers": watch.covers, "snapshots": watch.snapshots,
			"children in " + strategy: int(max(0, r.stats.Tree.Nodes-1)), "yields in " + strategy: watch.yields,
		} {
			reached[name] += int64(count)
		}
		return r.verify(t, &input.Formula, oracle.Satisfiable(&input.Formula), true)
	},
		string(Satisfiable), string(Unsatisfiable), "losses", "imports", "cubes", "splits", "node killing", "conflict limits", "grandchildren",
		"merged offers", "checked lemmas", "tags below the root", "lifting", "duplicates", "the budget", "judged clauses", "judged covers", "snapshots",
		"children in auto", "children in pcasso", "children in splitter", "children in march", "children in cube",
		"yields in auto", "yields in march", "yields in cube")
}

// These outgrow the oracle, and make deeper trees; the proof is their check.
func TestLongerRunsInVirtualTime(t *testing.T) {
	formulas := []*cnf.Formula{generate.Waerden(3, 7, 46), generate.Multiplier(4), generate.Pigeonhole(6), generate.Random(1, 3, 90, 470)}
	forSeeds(t, *seeds/16*len(strategies), func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input := &cnf.Input{Formula: *generate.Shuffle(uint64(seed), formulas[seed/len(strategies)%len(formulas)])}
		r, o := newRelay(random, input, reached), randomOptions(t, random, strategies[seed%len(strategies)])
		r.killRate, r.endRate, r.sliceTicks = r.killRate/4, r.endRate/4, 5*r.sliceTicks
		o.ReportTicks, o.TurnTicks = 5*o.ReportTicks, 5*o.TurnTicks
		o.NodeConflicts, o.TraversalTicks = 30*o.NodeConflicts, 30*o.TraversalTicks
		// At this size, a walk under random options of the engine can take minutes.
		defaults := new(tuning.Default()).Table()
		for i, option := range o.Table() {
			if slices.Contains([]tuning.Topic{tuning.CDCL, tuning.Lookahead, tuning.Internal}, option.Topic) {
				set(t, o, "-"+option.Name+"="+defaults[i].String())
			}
		}
		set(t, o, "-probe-interval=100", "-eliminate-interval=200", "-reduce-interval=30", "-cube-conflicts=10", "-double-la=false")
		if err := r.finish(t.Context(), o); err != nil {
			return err
		}
		return r.verify(t, &input.Formula, false, false)
	}, "resumed trees", "grandchildren", "losses")
}

// randomCubes returns the leaves of a decision tree.
func randomCubes(random *rand.Rand, vars int, prefix []cnf.Lit) [][]cnf.Lit {
	if random.IntN(6) < len(prefix) || random.IntN(20) == 0 {
		return [][]cnf.Lit{prefix}
	}
	l := oracle.Clause(random, vars, 1)[0]
	return slices.Concat(randomCubes(random, vars, append(slices.Clone(prefix), l)), randomCubes(random, vars, append(slices.Clone(prefix), l.Not())))
}

// withCubes reports whether the cubes cover the space.
func withCubes(random *rand.Rand, f *cnf.Formula, inSteps, withGaps bool) (input *cnf.Input, covers bool) {
	input, covers = &cnf.Input{Formula: *f, Incremental: inSteps}, true
	ends, prefix := []int{}, 0
	for i, l := range input.Lits {
		if l == 0 {
			ends = append(ends, i+1)
		}
	}
	for _, lits := range randomCubes(random, input.Vars, nil) {
		if prefix = max(prefix, ends[random.IntN(len(ends))]); !inSteps {
			prefix = len(input.Lits)
		}
		if withGaps && len(input.Cubes) > 0 && random.IntN(3) > 0 {
			covers = false
			continue
		}
		input.Cubes = append(input.Cubes, cnf.Cube{Lits: lits, Prefix: prefix})
	}
	return input, covers
}

func (r *trial) verifyCubes(t *testing.T, input *cnf.Input, covers bool) error {
	if len(r.replies) != len(input.Cubes) {
		return fmt.Errorf("%d of %d cubes are answered", len(r.replies), len(input.Cubes))
	}
	for i, cube := range input.Cubes {
		if r.replies[i] != oracle.Satisfiable(&cnf.Formula{Lits: input.Lits[:cube.Prefix]}, cube.Lits...) {
			return fmt.Errorf("cube %d has the wrong answer", i)
		}
	}
	if r.Status == Unknown && !covers && !input.Incremental && !slices.Contains(r.replies, true) {
		return nil
	}
	return r.verify(t, &input.Formula, oracle.Satisfiable(&input.Formula), true)
}

func TestGivenCubes(t *testing.T) {
	forSeeds(t, 2**seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		input, covers := withCubes(random, oracle.Formula(random, 40), seed%3 == 0, seed%2 == 0)
		watch := map[bool]*observer{false: newObserver()}[input.Incremental]
		r, err := simulate(t, random, input, incrementalOptions(t, random), watch)
		reached[string(r.Status)]++
		return cmp.Or(err, r.verifyCubes(t, input, covers))
	}, string(Satisfiable), string(Unsatisfiable), string(Unknown))
}

func TestLocalSearchAnswersWithAModelOfTheInput(t *testing.T) {
	for seed := range 20 {
		random, o := oracle.Random(seed), options.Default()
		set(t, o, "-local-search-warmup=0", "-share=none")
		o.Incarnations, o.Seed, o.Strategy = 2, uint64(seed), "portfolio"
		input, s := &cnf.Input{Formula: *generate.Waerden(3, 10, 96)}, &simulation{random: random, sliceTicks: 100_000, observer: newObserver()}
		r := New(o, Proof{})
		answer, err := s.start(2).play(solve(t.Context(), r, input, Question{}, s), nil)
		if err = cmp.Or(err, Verify(answer.Model, &input.Formula, nil)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if r.Master.Result().InputModel != nil {
			return
		}
	}
	t.Error("no model came from the input")
}

func solve(ctx context.Context, r *Run, input *cnf.Input, q Question, d Driver) iter.Seq2[News, error] {
	return ask.NewFile(r, input, q).Solve(ctx, d)
}

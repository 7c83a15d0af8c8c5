package run_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/lasolve/lasolve/internal/run"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func incrementalOptions(t *testing.T, random *rand.Rand) *options.Options {
	o := randomOptions(t, random, []string{"auto", "auto", "auto", "portfolio"}[random.IntN(4)])
	set(t, o, "-easy-conflicts="+strconv.Itoa(random.IntN(8)), "-alone-ticks="+strconv.Itoa(random.IntN(2)*random.IntN(200)), "-auto-warmup="+strconv.Itoa(random.IntN(300)))
	return o
}

var errImpatient = errors.New("the caller has given up")

// playSteps checks each answer, and returns them all as text.
func playSteps(t *testing.T, s *simulation, o *options.Options, steps []oracle.Step, impatience float64) (string, error) {
	proof := randomChecks(oracle.Random(len(steps)+int(o.ReportTicks)), o)
	proof.SR = true
	// Each answer's steps must follow from the clauses so far, so the checker gets those as they come.
	var file bytes.Buffer
	checker := oracle.NewChecker(&cnf.Formula{})
	if len(steps)%3 == 0 {
		proof.Out = &file
	}
	r, whole := New(o, proof), &cnf.Formula{}
	var answers strings.Builder
	for i, step := range steps {
		r.Add(step.Clauses.Lits, nil)
		for clause := range step.Clauses.Clauses() {
			whole.Add(clause...)
			checker.Add(clause)
		}
		working := map[master.Event]bool{}
		attend := func(news News) error {
			for _, e := range news.Events {
				if e.Kind == master.Started {
					working[master.Event{ID: e.ID}] = true
				}
			}
			switch {
			case news.Kind == Simplified && BrokenIn(news.Base) > 0:
				s.reached["bases with broken symmetries"]++
			case news.Kind == Simplified:
				s.reached["bases"]++
			case news.Kind == Learned && !oracle.Implies(whole, news.Clause):
				return fmt.Errorf("%v is learned, and not implied", news.Clause)
			case news.Kind == Learned:
				s.reached["learned clauses"]++
			case news.Kind == Progress && impatience > 0 && s.random.Float64() < impatience:
				return errImpatient
			}
			return nil
		}
		answer, err := Answer{}, errImpatient
		for tries := 0; errors.Is(err, errImpatient) && (tries == 0 || s.random.IntN(4) > 0); tries++ {
			s.reached["resumed questions"] += int64(min(tries, 1))
			answer, err = s.play(r.Ask(t.Context(), Question{Assumed: step.Assumed, LearnedSize: 3}, s), attend)
		}
		if errors.Is(err, errImpatient) {
			s.reached["dropped questions"]++
			continue
		} else if err == nil && (answer.Status == Satisfiable) != (answer.Model != nil) {
			err = fmt.Errorf("the answer is %+v", answer)
		}
		if err = errors.Join(err, oracle.Judge(whole, step.Assumed, answer.Model, answer.Needed)); err != nil {
			return "", fmt.Errorf("step %d: %w", i, err)
		}
		if err := checker.Check(file.Next(file.Len())); err != nil {
			return "", fmt.Errorf("step %d: %w", i, err)
		}
		if proof.Out != nil && answer.Status == Unsatisfiable {
			if s.reached["proved answers"]++; !checker.Propagates(literals.Negated(answer.Needed)) {
				return "", fmt.Errorf("step %d: the proof lacks the answer", i)
			}
		}
		s.reached[string(answer.Status)]++
		s.reached["questions for "+[]string{"none", "one", "several"}[min(len(working), 2)]]++
		fmt.Fprintf(&answers, "%x %v\n", answer.Model, answer.Needed)
	}
	s.reached.count(r.Master.Stats())
	s.reached["checked lemmas"] += r.Lemmas()
	return answers.String(), nil
}

func TestQuestionsBetweenClausesAmidFaults(t *testing.T) {
	forSeeds(t, 2**seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		o, s := incrementalOptions(t, random), &simulation{random: random, sliceTicks: 20 + random.Int64N(400), killsLeft: 8, reached: reached}
		if random.IntN(3) > 0 {
			s.lossRate, s.killRate = 0.05*random.Float64(), 0.05*random.Float64()
		}
		steps := oracle.Steps(random)
		// Few random formulas are both symmetric and hard enough for a base.
		if seed%8 == 0 {
			first := oracle.Step{Assumed: []cnf.Lit{cnf.Var(16).Pos()}}
			for clause := range generate.Ramsey(3, 3, 6).Clauses() {
				first.Clauses.Add(append(slices.Clone(clause), first.Assumed[0].Not())...)
			}
			steps = append([]oracle.Step{first}, steps...)
		}
		_, err := playSteps(t, s.start(o.Incarnations), o, steps, 0.03*float64(random.IntN(2)))
		return err
	},
		string(Satisfiable), string(Unsatisfiable), "questions for one", "questions for several", "bases", "bases with broken symmetries", "learned clauses",
		"checked lemmas", "proved answers", "resumed questions", "dropped questions", "imports", "children", "losses", "late joins", "lost frames")
}

func TestQuestionsBetweenClausesRepeatInLockstep(t *testing.T) {
	forSeeds(t, *seeds/4, func(seed int, reached reached) (err error) {
		random := oracle.Random(seed)
		o, steps := incrementalOptions(t, random), oracle.Steps(random)
		o.Deterministic = true
		var answers [2]string
		for i := 0; i < len(answers) && err == nil; i++ {
			s := newRelay(rand.New(rand.NewPCG(uint64(seed), uint64(i))), nil, reached).simulation
			s.repeatable = true
			answers[i], err = playSteps(t, s.start(o.Incarnations), o, steps, 0)
		}
		if err == nil && answers[0] != answers[1] {
			err = fmt.Errorf("two runs differ:\n%s\n%s", answers[0], answers[1])
		}
		return err
	}, "questions for several", "bases", "imports", "lost frames")
}

func TestOnlyNewClausesAreSent(t *testing.T) {
	o, random := options.Default(), oracle.Random(1)
	o.Incarnations, o.AloneTicks = 3, 0
	r, s := New(o, Proof{}), (&simulation{random: random, sliceTicks: 100_000}).start(o.Incarnations)
	s.TickNanos, s.Faults = 10, nil
	literals := 0
	const questions = 50
	for i := range questions {
		f := generate.Random(uint64(i), 12, 100, 200)
		r.Add(f.Lits, nil)
		literals += len(f.Lits)
		if _, err := s.play(r.Ask(t.Context(), Question{Assumed: oracle.Clause(random, f.Vars, 2)}, s), nil); err != nil {
			t.Fatal(err)
		}
	}
	once := int64(4 * literals)
	if sent := r.Master.Stats().BytesSent; sent < once || sent > int64(o.Incarnations)*(once+1000*questions) {
		t.Errorf("%d bytes are sent for clauses of %d", sent, once)
	}
}

// A model of all variables ever met would take an eighth of a byte for each retired selector.
func TestAnEasyQuestionTakesNothingForRetiredSelectors(t *testing.T) {
	const vars, questions = 30, 100_000
	random, r := oracle.Random(1), New(options.Default(), Proof{})
	r.Add(generate.Random(1, 3, vars, 60).Lits, nil)
	least := uint64(math.MaxUint64)
	for i := range cnf.Var(questions) {
		var before, after runtime.MemStats
		selector, measured := (vars + 1 + i).Pos(), i > questions-20
		if r.Add(append(oracle.Clause(random, vars, 4), selector.Not(), 0), nil); measured {
			runtime.ReadMemStats(&before)
		}
		for news, err := range r.Ask(t.Context(), Question{Assumed: []cnf.Lit{selector}, NoModel: true}, nil) {
			if err != nil || news.Status == Satisfiable && !r.Holds(selector) {
				t.Fatalf("question %d: %v", i, err)
			}
		}
		if r.Add([]cnf.Lit{selector.Not(), 0}, nil); measured {
			runtime.ReadMemStats(&after)
			least = min(least, after.TotalAlloc-before.TotalAlloc)
		}
	}
	if least > questions/16 {
		t.Errorf("a late question allocates %d bytes", least)
	}
}

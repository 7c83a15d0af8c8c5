package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// apiCall is one call of an asker, in the oracle's variables.
type apiCall struct {
	method string
	lits   []cnf.Lit
	// polls, if positive, is how often Solve may ask its context before that ends.
	polls int
}

func (c apiCall) String() string { return fmt.Sprintf("%s%v polls=%d", c.method, c.lits, c.polls) }

// impatient is a context that ends after it has been asked some times.
type impatient struct {
	context.Context
	polls int
}

func (c *impatient) Err() error {
	if c.polls--; c.polls < 0 {
		return context.Canceled
	}
	return nil
}

// equations returns XORs and nothing else, which Gaussian elimination removes as a whole.
func equations(random *rand.Rand, vars int) *cnf.Formula {
	f := &cnf.Formula{Vars: vars}
	for range vars / 2 {
		x := oracle.Clause(random, vars, 3)
		for _, signs := range [][3]cnf.Lit{{0, 0, 0}, {0, 1, 1}, {1, 0, 1}, {1, 1, 0}} {
			f.Add(x[0]^signs[0], x[1]^signs[1], x[2]^signs[2])
		}
	}
	return f
}

// randomCalls adds two formulas in pieces, with questions and clauses over old
// and new variables between them. A selector keeps the first from ending the game.
func randomCalls(random *rand.Rand) (calls []apiCall) {
	vars := 0
	for range 2 {
		f, offset := oracle.Formula(random, 16+random.IntN(24)), cnf.Lit(2*random.IntN(vars+1))
		whole := random.IntN(4) == 0
		if whole {
			f = equations(random, f.Vars)
		}
		vars = max(vars, f.Vars+int(offset/2)) + 1
		var guard []cnf.Lit
		if !whole && random.IntN(2) == 0 {
			guard = []cnf.Lit{cnf.Var(vars).Neg()}
		}
		ask := func() {
			call := apiCall{method: "Solve", lits: oracle.Clause(random, vars, random.IntN(2)*random.IntN(5))}
			if guard != nil && random.IntN(4) > 0 {
				call.lits = slices.Insert(call.lits, 0, guard[0].Not())
			}
			if random.IntN(4) == 0 {
				call.polls = 1 + random.IntN(12)
			}
			calls = append(calls, call)
		}
		pace := 10 + random.IntN(200)
		for clause := range f.Clauses() {
			lits := slices.Clone(guard)
			for _, l := range clause {
				lits = append(lits, l+offset)
			}
			if whole || random.IntN(12) > 0 {
				calls = append(calls, apiCall{method: "Add", lits: lits})
			}
			if random.IntN(pace) == 0 {
				ask()
			}
		}
		for range 8 {
			ask()
			switch random.IntN(8) {
			case 0:
				calls = append(calls, apiCall{method: "Freeze", lits: oracle.Clause(random, vars, 2)})
			case 1, 2, 3:
				calls = append(calls, apiCall{method: "Add", lits: oracle.Clause(random, vars, 1+random.IntN(4))})
			}
		}
		if guard != nil {
			calls = append(calls, apiCall{method: "Add", lits: guard})
		}
	}
	return append(calls, apiCall{method: "Solve"})
}

// removals are the ways in which variables leave a formula. Each but the last is
// alone in its runs, so a restored variable shows that it has fired.
var removals = []struct {
	name   string
	enable func(*tuning.Tuning)
}{
	{"elimination in the search", func(t *tuning.Tuning) { t.Eliminate, t.Simplify = true, false }},
	{"substitution in the search", func(t *tuning.Tuning) { t.Substitute, t.Simplify = true, false }},
	{"elimination in preprocessing", func(t *tuning.Tuning) { t.Eliminate, t.EliminateInterval = true, 1e6 }},
	{"substitution in preprocessing", func(t *tuning.Tuning) { t.Substitute, t.ProbeInterval = true, 1e6 }},
	{"Gaussian elimination", func(t *tuning.Tuning) { t.Gauss, t.EasyConflicts = true, 0 }},
	{"all together", func(t *tuning.Tuning) { t.Eliminate, t.Substitute, t.Gauss = true, true, true }},
}

func shrunkAsker(seed int) *asker {
	random, t := oracle.Random(seed), new(tuning.Default())
	for _, o := range t.Table() {
		if o.Topic == tuning.CDCL || o.Topic == tuning.Internal {
			oracle.Randomize(random, o)
		}
	}
	for _, interval := range []*int{&t.ModeInterval, &t.ReduceInterval, &t.RephaseInterval, &t.ProbeInterval, &t.EliminateInterval} {
		*interval = 1 + *interval%3
	}
	t.Inprocess, t.SimplifyFloor, t.LargeWords, t.ChronoLevels = true, 4e6, 1<<22, t.ChronoLevels%4
	t.EasyConflicts = random.Int64N(2) * random.Int64N(10)
	t.Eliminate, t.Substitute, t.Gauss = false, false, false
	removals[seed%len(removals)].enable(t)
	return &asker{search: NewIncremental(t, uint64(seed/len(removals)%2), 0), slice: 1 + random.Int64N(30)}
}

// apiRun plays calls on an asker and checks each answer.
type apiRun struct {
	*asker
	formula cnf.Formula
	// stride spreads the user's variables apart.
	stride  int
	reached map[string]int
}

func (r *apiRun) numbers(lits []cnf.Lit) (numbers []int) {
	for _, l := range lits {
		numbers = append(numbers, l.Int()*r.stride)
	}
	return numbers
}

func replay(seed int, calls []apiCall, reached map[string]int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	r := apiRun{asker: shrunkAsker(seed), stride: []int{1, 1, 1, 50, 1_000_000}[seed%5], reached: reached}
	checker := &check.Search{}
	if seed%7 < 2 {
		r.search.Trace(nil, checker)
	}
	for _, call := range calls {
		switch call.method {
		case "Add":
			r.formula.Add(call.lits...)
			r.add(append(litsOf(r.numbers(call.lits)...), 0))
		case "Freeze":
			for _, l := range litsOf(r.numbers(call.lits)...) {
				r.search.Add(nil, []cnf.Var{l.Var()})
			}
		default:
			err = r.ask(call)
		}
		if err != nil {
			return fmt.Errorf("%v: %w", call, err)
		}
	}
	reached["restoring after "+removals[seed%len(removals)].name] += int(r.search.core.Restored)
	reached["invented variables"] += r.search.core.OuterVars - len(r.search.names.met)
	_ = r.search.core.Log.Flush()
	summary, flaw := checker.Summary()
	reached["checked searches"] += min(len(summary), 1)
	return flaw
}

func (r *apiRun) ask(call apiCall) error {
	ctx := context.Background()
	if call.polls > 0 {
		ctx = &impatient{ctx, call.polls}
	}
	switch sat, err := r.Solve(ctx, r.numbers(call.lits)...); {
	case call.polls > 0 && errors.Is(err, context.Canceled):
		r.reached["cancelled calls"]++
		return nil
	case err != nil:
		return err
	case sat:
		r.reached["models"]++
		return r.checkModel(call.lits)
	}
	return r.checkFailed(call.lits)
}

func (r *apiRun) checkModel(assumed []cnf.Lit) error {
	var numbers []int
	holds, last := map[cnf.Lit]bool{}, cnf.Var(0)
	for _, v := range r.search.Variables() {
		l := v.Neg()
		if r.verifier.Holds(r.search, v.Pos()) {
			l = v.Pos()
		}
		if !r.verifier.Holds(r.search, l) || v <= last {
			return fmt.Errorf("%v is out of order, or has no value", v)
		}
		holds[cnf.FromInt(l.Int()/r.stride)], last, numbers = true, v, append(numbers, l.Int())
	}
	for clause := range r.formula.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return holds[l] }) {
			return fmt.Errorf("the model %v violates %v", numbers, clause)
		}
	}
	if slices.ContainsFunc(assumed, func(l cnf.Lit) bool { return !holds[l] }) {
		return fmt.Errorf("the model %v violates an assumption", numbers)
	}
	return nil
}

func (r *apiRun) checkFailed(assumed []cnf.Lit) error {
	numbers := r.job.Failed()
	var failed []cnf.Lit
	for _, n := range numbers {
		l := cnf.FromInt(n.Int() / r.stride)
		if !slices.Contains(assumed, l) || slices.Contains(failed, l) {
			return fmt.Errorf("%v failed, which is no set of assumptions", numbers)
		}
		failed = append(failed, l)
	}
	if oracle.Satisfiable(&r.formula, failed...) {
		return fmt.Errorf("%v failed, but there is a model with them", numbers)
	}
	if len(failed) == 0 {
		r.reached["refutations"]++
	} else if len(failed) < len(assumed) {
		r.reached["failed subsets"]++
	}
	return nil
}

// fewestCalls drops calls for as long as the rest still fails.
func fewestCalls(seed int, calls []apiCall) []apiCall {
	for size := len(calls) / 2; size > 0; size /= 2 {
		for start := len(calls) - size; start >= 0; start -= size {
			if fewer := slices.Delete(slices.Clone(calls), start, start+size); replay(seed, fewer, map[string]int{}) != nil {
				calls = fewer
			}
		}
	}
	return calls
}

func TestIncrementalRandomCalls(t *testing.T) {
	reached := map[string]int{}
	for seed := range 1500 {
		calls := randomCalls(oracle.Random(seed))
		if replay(seed, calls, reached) == nil {
			continue
		}
		calls = fewestCalls(seed, calls)
		var listing strings.Builder
		for _, call := range calls {
			listing.WriteString("\n" + call.String())
		}
		t.Fatalf("seed %d: %v\nafter these calls:%s", seed, replay(seed, calls, reached), &listing)
	}
	t.Log(reached)
	wanted := []string{"models", "refutations", "failed subsets", "cancelled calls", "invented variables", "checked searches"}
	for _, removal := range removals {
		wanted = append(wanted, "restoring after "+removal.name)
	}
	for _, name := range wanted {
		if reached[name] < 10 {
			t.Errorf("%s: reached only %d times", name, reached[name])
		}
	}
}

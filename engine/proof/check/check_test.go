package check

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func clauseOf(numbers ...int) (clause []cnf.Lit) {
	for _, n := range numbers {
		clause = append(clause, cnf.FromInt(n))
	}
	return clause
}

func step(kind steps.Kind, numbers ...int) []steps.Word {
	return steps.Append(nil, kind, clauseOf(numbers...), nil)
}

func hintTo(clause []cnf.Lit) (hint steps.Word) {
	for _, l := range clause {
		hint += steps.Key(l)
	}
	return hint
}

func asItIs(f *cnf.Formula) Base {
	names := make([]cnf.Var, f.Vars+1)
	for v := range names {
		names[v] = cnf.Var(v)
	}
	return Base{Formula: f, Names: names}
}

func sealed(f *cnf.Formula, protected ...cnf.Var) *Ledger {
	l := NewLedger(f, protected, nil)
	l.Seal(asItIs(f))
	return l
}

// Lemmas, hints and deletions are arbitrary. A Search must take each lemma that the naive checker finds RUP, and none that is not implied.
func TestArbitrarySteps(t *testing.T) {
	taken, refused := 0, 0
	for seed := range 1500 {
		random := oracle.Random(seed)
		f, vars := &cnf.Formula{}, 6+random.IntN(8)
		for range vars * (2 + random.IntN(3)) {
			f.Add(oracle.Clause(random, vars, 2+random.IntN(3))...)
		}
		f = oracle.WithoutRepeats(f)
		s, live := &Search{Base: asItIs(f)}, slices.Collect(f.Clauses())
		s.Take(step(steps.Begin, 1))
		var lemma []cnf.Lit
		for range 200 {
			if at := random.IntN(len(live)); random.IntN(5) == 0 && at >= f.Len() {
				s.Take(steps.Append(nil, steps.Delete, live[at], nil))
				live = slices.Delete(live, at, at+1)
				continue
			}
			lemma = append(slices.Clone(lemma[:random.IntN(len(lemma)+1)]), oracle.Clause(random, vars, 1+random.IntN(3))...)
			var all cnf.Formula
			for _, clause := range live {
				all.Add(clause...)
			}
			rup := oracle.NewChecker(&all).Propagates(lemma)
			if !rup && random.IntN(60) > 0 {
				continue
			}
			var hints []steps.Word
			for range random.IntN(2) * random.IntN(20) {
				hints = append(hints, hintTo(live[random.IntN(len(live))]))
			}
			s.Take(steps.Append(nil, []steps.Kind{steps.Add, steps.Learn, steps.Descend, steps.Descend}[random.IntN(4)], lemma, hints))
			if _, flaw := s.Summary(); flaw == nil && !rup && !oracle.Implies(f, lemma) || flaw != nil && rup {
				t.Fatalf("seed %d: %v, which is RUP: %t, gives %v", seed, lemma, rup, flaw)
			} else if flaw != nil {
				refused++
				break
			}
			live, taken = append(live, lemma), taken+1
		}
	}
	if taken < 10_000 || refused < 300 {
		t.Errorf("%d lemmas are taken, and %d refused", taken, refused)
	}
}

func randomWitness(random *rand.Rand, pivot cnf.Lit, vars int) (written []cnf.Lit) {
	for _, from := range oracle.Clause(random, vars, random.IntN(3)) {
		written = append(written, from, oracle.Clause(random, vars, 1)[0])
	}
	if written == nil {
		return nil
	}
	return append([]cnf.Lit{pivot, pivot}, written...)
}

// Whatever RAT and SR steps a Ledger takes, the formula keeps a model under each value of the protected variable that had one.
func TestArbitraryRedundantSteps(t *testing.T) {
	redundant := 0
	for seed := range 4000 {
		random := oracle.Random(seed)
		f, vars := &cnf.Formula{}, 3+random.IntN(4)
		for range 1 + random.IntN(2*vars) {
			f.Add(oracle.Clause(random, vars, 1+random.IntN(3))...)
		}
		l, now, live := NewLedger(f, []cnf.Var{1}, nil), cnf.Formula{Lits: slices.Clone(f.Lits)}, slices.Collect(f.Clauses())
		if gone := random.IntN(2 * len(live)); gone < len(live) && len(live[gone]) == 1 {
			l.Take(steps.Append(nil, steps.Delete, live[gone], nil))
		}
		for l.Err() == nil && now.Len() < 40 {
			lemma := oracle.Clause(random, vars+1, 1+random.IntN(2))
			written := append(slices.Clone(lemma), randomWitness(random, lemma[0], vars+1)...)
			if l.Take(steps.Append(nil, steps.Add, written, nil)); l.Err() != nil {
				break
			}
			if lemma, _ = steps.SplitWitness(written); !oracle.Implies(&now, lemma) {
				redundant++
			}
			now.Add(lemma...)
			for _, value := range clauseOf(1, -1) {
				if oracle.Satisfiable(f, value) && !oracle.Satisfiable(&now, value) {
					t.Fatalf("seed %d: %v is taken, and leaves no model with %v", seed, written, value)
				}
			}
		}
	}
	if redundant < 500 {
		t.Errorf("only %d steps were not implied", redundant)
	}
}

func TestWhatALedgerRefusesOfASummary(t *testing.T) {
	f, other := &cnf.Formula{}, &cnf.Formula{}
	f.Add(clauseOf(1, 2)...)
	other.Add(clauseOf(1, -2)...)
	begin := step(steps.Begin, 1)
	for cause, c := range map[string]struct {
		base   *cnf.Formula
		steps  []steps.Word
		damage func([]steps.Word, *Search) []steps.Word
	}{
		"other clauses than those of the base": {other, begin, nil},
		`"2 0" is used, and no checker`:        {f, slices.Concat(begin, step(steps.Import, 2)), nil},
		`definition "2 1 0"`:                   {f, slices.Concat(begin, step(steps.Define, 2, 1)), nil},
		`definition "3 2 0"`:                   {f, slices.Concat(begin, step(steps.Define, 3, 1), step(steps.Define, 3, 2)), nil},
		`definition "3 4 0"`:                   {f, slices.Concat(begin, step(steps.Define, 3, 4)), nil},
		"or damaged": {f, slices.Concat(begin, step(steps.Export, 1, 2, 3)), func(summary []steps.Word, _ *Search) []steps.Word {
			summary[len(summary)-5] ^= 1
			return summary
		}},
		"is lost": {f, begin, func(_ []steps.Word, s *Search) []steps.Word {
			s.Take(step(steps.End))
			next, _ := s.Summary()
			return next
		}},
	} {
		s := &Search{Base: asItIs(c.base)}
		s.Take(c.steps)
		summary, err := s.Summary()
		if c.damage != nil {
			summary = c.damage(summary, s)
		}
		if err == nil {
			err = new(Account).Accept(sealed(f), summary)
		}
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
	l := NewLedger(f, nil, nil)
	if l.Seal(asItIs(other)); l.Err() == nil || sealed(f, 1).Confirm(clauseOf(1)) == nil {
		t.Error("a base or a refutation is taken without a step")
	}
}

func TestMemoryFollowsTheLiveClauses(t *testing.T) {
	f := &cnf.Formula{}
	f.Add(clauseOf(1, 2)...)
	s := &Search{Base: asItIs(f)}
	s.Take(step(steps.Begin, 1))
	for i := range 100_000 {
		lemma := []int{1, 2, 3 + i%300, 400 + i/300}
		s.Take(slices.Concat(step(steps.Learn, lemma...), step(steps.Delete, lemma...)))
	}
	if _, err := s.Summary(); err != nil || cap(s.job.arena) > 1000 || len(s.job.slots) > 100 {
		t.Errorf("%d words and %d slots are left: %v", cap(s.job.arena), len(s.job.slots), err)
	}
}

func TestLRATKeepsOnlyTheLiveClausesAndAllPartners(t *testing.T) {
	f := &cnf.Formula{}
	f.Add(clauseOf(1, 2)...)
	h := NewHinted(f, nil)
	for number := int64(2); number < 10_000; number++ {
		// Each is RAT, and takes the place of the last.
		if err := h.Add(number, clauseOf(3, 1, 4+int(number%50)), nil); err != nil {
			t.Fatal(err)
		}
		if number > 2 {
			h.Delete([]int64{number - 1})
		}
	}
	if cap(h.arena) > 1000 {
		t.Errorf("%d words are left", cap(h.arena))
	}
	if h.Add(10_000, clauseOf(-3), nil) == nil || h.Add(10_000, clauseOf(-2), nil) == nil {
		t.Error("a partner is forgotten")
	}
}

func TestAClauseOutlivesAllButItsLastOfManyCopies(t *testing.T) {
	const copies = 1<<16 + 1
	f := &cnf.Formula{}
	for range copies {
		f.Add(clauseOf(1, 2)...)
	}
	l := NewLedger(f, nil, nil)
	for range copies - 1 {
		l.Take(step(steps.Delete, 1, 2))
	}
	l.Vouch(clauseOf(1, 2))
	if l.Err() != nil {
		t.Error(l.Err())
	}
}

// FuzzSteps feeds any words to the checker of a joiner, for a satisfiable formula.
func FuzzSteps(f *testing.F) {
	for _, words := range [][]steps.Word{step(steps.Export), step(steps.Define, 9, 1), slices.Concat(step(steps.Import, 1), step(steps.Descend, 1, 2))} {
		f.Add(appendWords(nil, words))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		formula, words := &cnf.Formula{}, step(steps.Begin, 1)
		for _, clause := range [][]int{{1, 2}, {-1, 2}, {1, -2}, {3}} {
			formula.Add(clauseOf(clause...)...)
		}
		for ; len(text) >= 4; text = text[4:] {
			words = append(words, steps.Word(text[0])|steps.Word(text[3])<<24)
		}
		s, l := &Search{Base: asItIs(formula)}, sealed(formula)
		s.Take(words)
		if summary, err := s.Summary(); err == nil && new(Account).Accept(l, summary) == nil && l.Confirm(nil) == nil {
			t.Error("a satisfiable formula is refuted")
		}
	})
}

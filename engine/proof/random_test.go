package proof

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof/check"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func init() { check.LeastShared = 0 }

// prover refutes a formula by case splits, some on gates that it defines, and
// strews in RAT lemmas, duplicates and deletions. Where the formula is satisfiable, it bluffs.
type prover struct {
	random *rand.Rand
	naive  *oracle.Checker
	vars   int
	steps  []step
	bluffs int
}

func prove(random *rand.Rand, f *cnf.Formula) *prover {
	p := &prover{random: random, naive: oracle.NewChecker(f), vars: f.Vars}
	p.derive(nil)
	return p
}

// try takes a step if the naive checker does.
func (p *prover) try(s step) bool {
	if p.naive.Check(encode([]step{s})) != nil {
		return false
	}
	p.steps = append(p.steps, s)
	return true
}

func (p *prover) add(lits ...cnf.Lit) { p.try(step{lits: lits}) }

func (p *prover) shuffled(lits []cnf.Lit) []cnf.Lit {
	lits = slices.Clone(lits)
	if len(lits) > 0 && p.random.IntN(8) == 0 {
		lits = append(lits, lits[0])
	}
	p.random.Shuffle(len(lits), func(i, k int) { lits[i], lits[k] = lits[k], lits[i] })
	return lits
}

func (p *prover) derive(lemma []cnf.Lit) {
	p.digress()
	if p.naive.Propagates(lemma) {
		p.add(p.shuffled(lemma)...)
		return
	}
	if len(lemma) > 14 || len(p.steps) > 400 {
		p.bluffs++
		p.steps = append(p.steps, step{lits: lemma})
		p.naive = oracle.NewChecker(formulaOf(append(p.naive.Clauses(), lemma)))
		return
	}
	l := p.branch(lemma)
	cases := [][]cnf.Lit{append(slices.Clone(lemma), l), append(slices.Clone(lemma), l.Not())}
	p.derive(cases[0])
	p.derive(cases[1])
	p.add(p.shuffled(lemma)...)
	for _, done := range cases {
		if p.random.IntN(5) > 0 {
			p.try(step{deletes: true, lits: p.shuffled(done)})
		}
	}
}

func (p *prover) branch(lemma []cnf.Lit) cnf.Lit {
	in := oracle.Clause(p.random, p.vars, 2)
	if p.random.IntN(6) > 0 && !slices.Contains(lemma, in[0]) && !slices.Contains(lemma, in[0].Not()) {
		return in[0]
	}
	p.vars++
	gate := cnf.Var(p.vars).Pos()
	p.add(gate.Not(), in[0])
	p.add(gate.Not(), in[1])
	p.add(gate, in[0].Not(), in[1].Not())
	return gate
}

func (p *prover) digress() {
	p.add(oracle.Clause(p.random, p.vars, 2+p.random.IntN(2))...)
	if clauses := p.naive.Clauses(); p.random.IntN(3) == 0 {
		again := clauses[p.random.IntN(len(clauses))]
		p.add(p.shuffled(again)...)
		p.try(step{deletes: true, lits: p.shuffled(again)})
	}
}

func formulaOf(clauses [][]cnf.Lit) *cnf.Formula {
	f := &cnf.Formula{}
	for _, clause := range clauses {
		f.Add(clause...)
	}
	return f
}

func encode(steps []step) (drat []byte) {
	for _, s := range steps {
		if s.deletes {
			drat = appendDelete(drat, s.lits)
		} else {
			drat = appendAdd(drat, s.lits)
		}
	}
	return drat
}

func reencode(t *testing.T, drat []byte, o WriterOptions) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, o)
	if err != nil {
		t.Fatal(err)
	}
	_, _ = w.Write(drat)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// audit checks a proof with and without outputs. If it is accepted, then the LRAT
// must hold, a naive forward checker must accept the part that was used, and the
// core must be an unsatisfiable part of the formula.
func audit(t *testing.T, f *cnf.Formula, drat []byte) (Stats, error) {
	t.Helper()
	var lrat, core strings.Builder
	stats, err := Check(t.Context(), f, bytes.NewReader(drat), CheckOptions{LRAT: &lrat, Core: &core})
	if plain, plainErr := Check(t.Context(), f, bytes.NewReader(drat), CheckOptions{}); (plainErr == nil) != (err == nil) {
		t.Fatalf("with outputs: %+v, %v; without: %+v, %v", stats, err, plain, plainErr)
	}
	// Several cores may choose another core, and so pass or fail on a wrong step that one core does not need.
	var teamCore strings.Builder
	if _, teamErr := Check(t.Context(), f, bytes.NewReader(drat), CheckOptions{Cores: 3, Core: &teamCore}); teamErr == nil && f.Vars < 50 && oracle.Satisfiable(parse(t, teamCore.String())) {
		t.Fatalf("three cores accept the satisfiable core\n%s", &teamCore)
	} else if teamErr != nil && err == nil && stats.KeptReasons == 0 && isBinary(drat) && oracle.Refutes(f, drat) == nil {
		t.Fatalf("three cores refuse a valid proof: %v", teamErr)
	}
	if err != nil {
		if lrat.Len()+core.Len() > 0 {
			t.Fatal("a refused proof has output")
		}
		return stats, err
	}
	rereadLRAT(t, f, lrat.String())
	used, err := oracle.ReplayLRAT(f, lrat.String())
	if err != nil {
		t.Fatalf("LRAT: %v\n%s", err, &lrat)
	}
	if stats.CoreLemmas < 500 {
		if err := oracle.Refutes(f, used); err != nil {
			t.Fatalf("the part that was used: %v", err)
		}
	}
	part, clauses := parse(t, core.String()), slices.Collect(f.Clauses())
	for clause := range part.Clauses() {
		if !slices.ContainsFunc(clauses, func(other []cnf.Lit) bool { return slices.Equal(clause, other) }) {
			t.Fatalf("the core has %v, which the formula lacks", clause)
		}
	}
	if part.Len() != stats.CoreClauses || f.Vars < 50 && oracle.Satisfiable(part) {
		t.Fatalf("bad core:\n%s", &core)
	}
	return stats, nil
}

func damage(random *rand.Rand, steps []step, vars int) []step {
	steps = slices.Clone(steps)
	at := random.IntN(len(steps))
	lits := slices.Clone(steps[at].lits)
	switch kind := random.IntN(5); {
	case kind == 0 || len(lits) == 0:
		return slices.Delete(steps, at, at+1)
	case kind == 1:
		lits[random.IntN(len(lits))] ^= 1
	case kind == 2:
		lits = lits[:len(lits)-1]
	case kind == 3: // a pivot that is not fresh
		lits[0] = oracle.Clause(random, vars, 1)[0]
	default:
		return slices.Insert(steps, at+1, step{deletes: true, lits: lits})
	}
	steps[at].lits = lits
	return steps
}

func TestRandomProofs(t *testing.T) {
	counts := map[string]int{}
	for seed := range 250 {
		random := oracle.Random(seed)
		f := oracle.Formula(random, 16)
		p := prove(random, f)
		drat := encode(p.steps)
		if random.IntN(2) == 0 {
			drat = reencode(t, drat, WriterOptions{Text: true})
		}
		stats, err := audit(t, f, drat)
		if err != nil && p.bluffs == 0 {
			t.Fatalf("seed %d: %v", seed, err)
		}
		counts["RAT lemmas"] += stats.RATLemmas
		counts["duplicates"] += stats.Duplicates
		counts["kept reasons"] += stats.KeptReasons
		if err != nil {
			counts["refused bluffs"]++
			continue
		}
		for range 6 {
			damaged := encode(damage(random, p.steps, f.Vars))
			switch stats, err := audit(t, f, damaged); {
			case err == nil:
				counts["harmless damages"]++
			case stats.KeptReasons == 0 && oracle.Refutes(f, damaged) == nil:
				t.Fatalf("seed %d: the damaged proof is still valid, but: %v", seed, err)
			default:
				counts["refused damages"]++
			}
		}
	}
	for _, name := range []string{"RAT lemmas", "duplicates", "kept reasons", "refused bluffs", "harmless damages", "refused damages"} {
		if counts[name] < 20 {
			t.Errorf("too few %s: %v", name, counts)
		}
	}
}

// TestRandomSteps tries short runs of arbitrary steps on tiny formulas, where
// units, their deletion and RAT meet all the time.
func TestRandomSteps(t *testing.T) {
	satisfiable, withRAT := 0, 0
	for seed := range 2500 {
		random := oracle.Random(seed)
		f, vars := &cnf.Formula{}, 3+random.IntN(4)
		for range vars * 3 {
			f.Add(oracle.Clause(random, vars, 2+random.IntN(2))...)
		}
		p := &prover{naive: oracle.NewChecker(f)}
		for range 40 {
			s := step{lits: oracle.Clause(random, vars+2, 1+random.IntN(3))}
			if clauses := p.naive.Clauses(); random.IntN(8) == 0 && len(clauses) > 0 {
				s = step{deletes: true, lits: clauses[len(clauses)-1-random.IntN(1+random.IntN(len(clauses)))]}
			}
			if !p.try(s) && random.IntN(6) == 0 {
				p.steps = append(p.steps, s)
			}
		}
		stats, err := audit(t, f, appendAdd(encode(p.steps), nil))
		if oracle.Satisfiable(f) {
			if satisfiable++; err == nil {
				t.Fatalf("seed %d: a satisfiable formula is refuted", seed)
			}
		} else if err == nil && stats.RATLemmas > 0 {
			withRAT++
		}
	}
	if satisfiable < 100 || withRAT < 10 {
		t.Errorf("only %d satisfiable formulas, and %d refutations with RAT", satisfiable, withRAT)
	}
}

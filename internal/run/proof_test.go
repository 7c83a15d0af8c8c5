package run_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/tuning"
	. "github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/master"
	"github.com/lasolve/lasolve/internal/run/options"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/internal/drive/simulator"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/transport/protocol"
)

// The formulas are those on which simplification would like new variables.
func TestLRATUnderAssumptionsAndPlain(t *testing.T) {
	forSeeds(t, 2**seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f := []*cnf.Formula{
			oracle.Symmetric(random, 16), generate.Pigeonhole(4), generate.Tseitin(uint64(seed), 8), oracle.Formula(random, 30), &outlastingWarmUp(random, seed).Formula,
		}[seed%5]
		o, s := incrementalOptions(t, random), &simulation{random: random, sliceTicks: 200, killsLeft: 3, killRate: 0.02}
		set(t, o, "-simplify")
		q, proof := Question{Assumed: oracle.Clause(random, f.Vars, random.IntN(min(3, f.Vars+1)))}, randomChecks(random, o)
		proof.Plain, proof.LRAT = random.IntN(2) == 0, lrat.NewTrimmer(&spool{}, f, len(q.Assumed))
		answer, err := s.start(o.Incarnations).play(solve(t.Context(), New(o, proof), &cnf.Input{Formula: *f}, q, s), nil)
		if err = errors.Join(err, oracle.Judge(f, q.Assumed, answer.Model, answer.Needed)); err != nil || answer.Status == Satisfiable {
			return err
		}
		var text bytes.Buffer
		if err := proof.LRAT.Write(t.Context(), &text, false); err != nil {
			return err
		}
		if _, err := oracle.ReplayLRAT(literals.AsUnits(f, q.Assumed), text.String()); err != nil {
			return err
		}
		reached[fmt.Sprint("needed assumptions: ", len(answer.Needed) > 0)]++
		for line := range strings.Lines(text.String()) {
			clause, hints, adds := strings.Cut(line, " 0 ")
			named, _ := cnf.Read(strings.NewReader(clause[strings.Index(clause+" ", " "):]+" 0"), cnf.ReadOptions{})
			if adds && named != nil && (named.Vars > f.Vars || strings.Contains(hints, "-") || hints == "0\n") {
				if reached["new variables or RAT"]++; proof.Plain {
					return fmt.Errorf("a plain proof has %q", line)
				}
			}
		}
		return nil
	}, "needed assumptions: true", "needed assumptions: false", "new variables or RAT")
}

// vandal takes a literal out of a shared clause on its way, and mends the frame's checksum.
type vandal struct {
	*simulation
}

func (v *vandal) Carry(f simulator.Flight, member *simulator.Member, wanted bool) []simulator.Flight {
	var batch protocol.Batch
	if f.Peer == 0 && protocol.Decode(f.Frame, &batch, cnf.MaxVars) == nil {
		if c := &batch.Clauses[v.random.IntN(len(batch.Clauses))]; len(c.Lits) > 1 {
			c.Lits = c.Lits[1:]
			f.Frame = protocol.Encode(&batch)
		}
	}
	return v.simulation.Carry(f, member, wanted)
}

func TestASharedClauseThatIsDamagedAfterItsCheckGivesNoWrongAnswer(t *testing.T) {
	forSeeds(t, *seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f, o := generate.Random(uint64(seed), 4, 30, 285), randomOptions(t, random, "portfolio")
		set(t, o, "-share=position", "-walk-solve-effort=0", "-local-search=false")
		o.Deterministic, o.Incarnations = false, 3
		for _, check := range []bool{true, false} {
			s := (&simulation{random: oracle.Random(seed), sliceTicks: 100}).start(o.Incarnations)
			s.Faults = &vandal{simulation: s}
			answer, err := s.play(solve(t.Context(), New(o, Proof{Check: check}), &cnf.Input{Formula: *f}, Question{}, s), nil)
			switch wrong := answer.Status == Unsatisfiable && oracle.Satisfiable(f); {
			case check && errors.Is(err, ErrRefused) && strings.Contains(err.Error(), "no checker has passed it"):
				reached["caught"]++
			case check && (err != nil || wrong):
				return fmt.Errorf("the answer is %s, with %w", answer.Status, err)
			case wrong:
				reached["wrong answers without a check"]++
			}
		}
		return nil
	}, "caught", "wrong answers without a check")
}

// liar is a driver with one joiner, who claims that its first job is refuted.
type liar struct {
	link  *protocol.Link
	steps []steps.Word
}

func (l *liar) Step(_ context.Context, m *master.Master) error {
	if l.link == nil {
		l.link = protocol.NewLosslessLink()
		m.Join(1, protocol.NewLosslessLink(), master.Place{Machine: "afar", Joined: true})
	}
	for _, packet := range m.Outbox(0) {
		var order protocol.Order
		if message, _ := l.link.Receive(packet.Frame, 0); protocol.Decode(message, &order, cnf.MaxVars) == nil && order.Job != nil {
			l.link.Send(&protocol.Report{Epoch: order.Setup.Epoch, Assignment: order.Assignment, Outcome: engine.Refuted, Steps: l.steps})
		}
	}
	for _, frame := range l.link.Frames(0) {
		if _, err := m.Receive(protocol.Packet{Peer: 1, Frame: frame}, 0); err != nil {
			return err
		}
	}
	m.CheckJoiners()
	return nil
}

func TestAJoinerThatLiesIsExposed(t *testing.T) {
	begin, unit := steps.Append(nil, steps.Begin, []cnf.Lit{0}, nil), []cnf.Lit{cnf.Var(1).Pos()}
	for cause, words := range map[string][]steps.Word{
		`the lemma "0" does not follow`:                        nil,
		`incarnation 1 on afar: the lemma "0" does not follow`: steps.Append(slices.Clone(begin), steps.Export, nil, nil),
		`afar: the clause "1 0" is used, and no checker`:       steps.Append(steps.Append(slices.Clone(begin), steps.Import, unit, nil), steps.Import, []cnf.Lit{unit[0].Not()}, nil),
		"afar: the steps are malformed":                        {99, 99},
	} {
		o := options.Default()
		o.Joinable, o.ChecksJoiners = true, true
		var last error
		for news, err := range solve(t.Context(), New(o, Proof{Check: true}), &cnf.Input{Formula: *generate.Random(1, 3, 200, 700)}, Question{}, &liar{steps: words}) {
			if last = err; err == nil && news.Kind == Answered {
				t.Errorf("the answer is %s", news.Status)
			}
		}
		if !errors.Is(last, ErrRefused) || !strings.Contains(last.Error(), cause) {
			t.Errorf("got %v, want %s", last, cause)
		}
	}
}

// matching asks for a perfect matching of the complete graph, which has none if n is odd. One true edge makes many false.
func matching(n int) *cnf.Formula {
	f, edges := &cnf.Formula{}, make([][]cnf.Lit, n)
	for a := range n {
		for b := a + 1; b < n; b++ {
			f.Vars++
			edge := cnf.Var(f.Vars).Pos()
			edges[a], edges[b] = append(edges[a], edge), append(edges[b], edge)
		}
	}
	for _, atVertex := range edges {
		f.Add(atVertex...)
		for i, edge := range atVertex {
			for _, other := range atVertex[:i] {
				f.Add(edge.Not(), other.Not())
			}
		}
	}
	return f
}

// A checker of the file knows the assumptions from its first step on. It propagates
// them where the solver does not, and then ignores the deletion of their reasons.
func TestDRATAndSRUnderAssumptions(t *testing.T) {
	forSeeds(t, 2**seeds, func(seed int, reached reached) error {
		random := oracle.Random(seed)
		f := []*cnf.Formula{
			oracle.Symmetric(random, 16), matching(5 + 2*random.IntN(2)), generate.Pigeonhole(3), generate.Tseitin(uint64(seed), 8),
			oracle.Formula(random, 30), oracle.Symmetric(random, 12), parities(random),
		}[seed%7]
		o, s := incrementalOptions(t, random), &simulation{random: random, sliceTicks: 200, killsLeft: 3, killRate: 0.02}
		if random.IntN(2) == 0 {
			defaults := new(tuning.Default()).Table()
			for i, option := range o.Table() {
				if option.Topic == tuning.Simplification {
					set(t, o, "-"+option.Name+"="+defaults[i].String())
				}
			}
		}
		set(t, o, "-simplify")
		var file bytes.Buffer
		q, written := Question{Assumed: oracle.Clause(random, f.Vars, 1+random.IntN(min(3, f.Vars+1)))}, randomChecks(random, o)
		if seed%7 == 6 {
			q.Assumed = oracle.Clause(random, 3, 3)
		}
		if random.IntN(8) == 0 {
			o.SplitVars = VariablesOf(oracle.Clause(random, f.Vars, 1+random.IntN(4)))
		}
		if l := q.Assumed[0]; random.IntN(8) == 0 {
			q.Assumed = append(q.Assumed, l^cnf.Lit(random.IntN(2)))
		}
		written.Out, written.SR, written.Plain = &file, random.IntN(2) == 0, random.IntN(6) == 0
		answer, err := s.start(o.Incarnations).play(solve(t.Context(), New(o, written), &cnf.Input{Formula: *f}, q, s), func(news News) error {
			if news.Kind == Simplified && BrokenIn(news.Base) > 0 {
				reached[fmt.Sprint("broken symmetries in SR: ", written.SR)]++
			}
			return nil
		})
		if err = errors.Join(err, oracle.Judge(f, q.Assumed, answer.Model, answer.Needed)); err != nil {
			return err
		}
		checker := oracle.NewChecker(literals.AsUnits(f, q.Assumed))
		checker.SR, checker.KeepsReasons = written.SR, true
		if answer.Status == Satisfiable {
			return checker.Check(file.Bytes())
		}
		if err := checker.Refutes(file.Bytes()); err != nil {
			return err
		}
		_, err = proof.Check(t.Context(), literals.AsUnits(f, q.Assumed), &file, proof.CheckOptions{})
		return err
	}, "broken symmetries in SR: true", "broken symmetries in SR: false")
}

// parities has copies of one random system of XORs, which share some variables. So it has sums to derive, and symmetries.
func parities(random *rand.Rand) *cnf.Formula {
	const shared, own = 3, 5
	f, system := &cnf.Formula{}, make([][]cnf.Lit, 5)
	for i := range system {
		for _, v := range random.Perm(shared + own)[:3+random.IntN(2)] {
			system[i] = append(system[i], cnf.Var(v+1).Pos()^cnf.Lit(random.IntN(2)))
		}
	}
	for copies := range cnf.Var(2) {
		random.Shuffle(len(system), func(i, j int) { system[i], system[j] = system[j], system[i] })
		for _, xor := range system {
			for signs := range uint(1) << len(xor) {
				clause := slices.Clone(xor)
				for i, l := range clause {
					if l.Var() > shared {
						l = l.On(l.Var() + copies*own)
					}
					clause[i] = l ^ cnf.Lit(signs>>i&1)
				}
				if bits.OnesCount(signs)%2 == 0 {
					f.Add(clause...)
				}
			}
		}
	}
	return f
}

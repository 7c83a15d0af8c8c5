package engine

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/simplify"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/internal/structure"
	"github.com/lasolve/lasolve/engine/internal/symmetry"
	"github.com/lasolve/lasolve/engine/proof/steps"
	"github.com/lasolve/lasolve/engine/proof/trace"
	"github.com/lasolve/lasolve/engine/tuning"
)

// SimplifyOptions steer Simplify.
type SimplifyOptions struct {
	// Tuning is usually tuning.Default(). With its zero value, the formula is only normalised.
	Tuning tuning.Tuning
	// Proof, if set, receives every step as binary DRAT.
	Proof io.Writer
	// Checker, if set, gets them with their hints.
	Checker steps.Sink
	// Frozen variables stay in the base, which is equivalent to the input over them.
	Frozen []cnf.Var
	// Assuming says that Proof will be checked with unit clauses on some frozen variables. A checker keeps
	// the reasons of all that those imply, so no step may count on such a clause being deleted.
	Assuming bool
	// NoNewVars keeps invented variables out of the base. The proof may still have some.
	NoNewVars bool
	// Plain leaves out whatever would take a new variable in the proof too.
	Plain bool
	// BreakSymmetry allows clauses that drop all but one of the models that are
	// images of one another. Proof gets them as SR steps if SR is set, and else
	// as DRAT, as far as that stays short.
	BreakSymmetry, SR bool
	// BesideSearch says that the input is searched meanwhile, so no core waits. No formula is then left as it is for its size.
	BesideSearch bool
	// Circuits says what makes it worth keeping the gates of a circuit.
	Circuits CircuitUse
}

// SimplifyStats count what Simplify has done.
type SimplifyStats struct {
	// Fixed, Substituted and Eliminated count variables.
	Fixed       int64 `json:"fixed"`
	Substituted int64 `json:"substituted"`
	Eliminated  int64 `json:"eliminated"`
	// Invented counts the variables of the base that the input does not have.
	Invented int64 `json:"invented"`
	// Ticks measures the work, in cache lines touched.
	Ticks int64 `json:"ticks"`
	// SymmetryUnits and SymmetryClauses count what breaks symmetries.
	SymmetryUnits   int64 `json:"symmetry_units"`
	SymmetryClauses int64 `json:"symmetry_clauses"`
	// SymmetryLeftOut says that there would have been more, but for the length of their DRAT proof.
	SymmetryLeftOut bool `json:"symmetry_left_out"`
}

// Base is a simplified formula, with the way back to the input.
type Base struct {
	// Formula is satisfiable exactly if the input is. Its variables are dense,
	// and it has no repeated literals, no tautologies, and no units but those
	// of frozen variables. It is just the empty clause if the input is refuted,
	// and has no clauses if the input is solved. A huge input is left as it is:
	// then any units and unused variables stay, and the two may share their Lits.
	Formula cnf.Formula
	// Names has, for each variable of Formula, its variable in the input and in
	// the proof. Invented ones are above the input's. Entry 0 is unused.
	Names []cnf.Var
	// ProofVars is the greatest variable of the input and the proof.
	ProofVars int
	Stats     SimplifyStats
	// Circuit matters only if the variables are numbered in the order of its gates.
	Circuit Circuit

	extension store.Extension
	inputVars int
}

// Simplify returns the base of f, and does not change f. Every clause of the
// base stands in the proof, under Names. The error is that of ctx, or of
// writing the proof, or names a frozen variable that cannot exist.
func Simplify(ctx context.Context, f *cnf.Formula, o SimplifyOptions) (*Base, error) {
	for _, v := range o.Frozen {
		if v < 1 || v > cnf.MaxVars {
			return nil, fmt.Errorf("cannot freeze variable %d: variables run from 1 to %d", v, cnf.MaxVars)
		}
	}
	if size := o.Tuning.SimplifySize; size > 0 && len(f.Lits) > size && !o.BesideSearch {
		if base := baseAsIs(f, o.Frozen); base != nil && ctx.Err() == nil {
			return base, nil
		}
	}
	var log *trace.Log
	if o.Proof != nil || o.Checker != nil {
		log = trace.New(o.Proof, nil, nil).Checked(o.Checker)
	}
	s := store.FromInput(f, o.Frozen, log)
	inputVars, inputUsed := s.OuterVars, s.Vars()
	shrinking := shrink(s, o, func() bool { return ctx.Err() != nil })
	if err := log.Flush(); err != nil {
		return nil, fmt.Errorf("writing the proof: %w", err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	base := &Base{ProofVars: s.OuterVars, inputVars: inputVars, Stats: SimplifyStats{
		Fixed: int64(len(s.Units)), Substituted: shrinking.simplifier.Stats.Substituted, Eliminated: shrinking.simplifier.Stats.Eliminated,
		Ticks: shrinking.ticks, SymmetryUnits: shrinking.broken.Fixed, SymmetryClauses: shrinking.broken.Cuts, SymmetryLeftOut: shrinking.broken.LeftOut,
	}}
	base.Circuit = shrinking.circuit
	base.take(s, inputUsed, shrinking.order)
	return base, nil
}

// shrinking runs the techniques on the input. Each step leaves the store clean.
type shrinking struct {
	SimplifyOptions
	store      *store.Store
	simplifier *simplify.Simplifier
	ticks      int64
	broken     symmetry.Stats
	// order has all variables, if they are to be renumbered. peeled counts the gates that it was found with.
	order   []cnf.Var
	peeled  int
	circuit Circuit
}

// structureTicks is the budget for Gaussian elimination, for counting, and for one turn of factoring.
const structureTicks = 50_000_000

func shrink(s *store.Store, o SimplifyOptions, interrupted func() bool) *shrinking {
	r := &shrinking{SimplifyOptions: o, store: s, simplifier: simplify.NewForBase(o.Tuning)}
	r.simplifier.Interrupted = interrupted
	if o.Tuning.Simplify {
		r.peel()
	}
	r.ticks += r.simplifier.Propagate(s)
	if o.Tuning.Simplify {
		r.run()
	}
	return r
}

func (r *shrinking) run() {
	if r.Plain {
		r.NoNewVars, r.Tuning.ProofSteps, r.BreakSymmetry = true, 0, r.BreakSymmetry && r.SR
	}
	// Beyond largeWords the budget stands still, for as long as that covers elimination.
	const largeWords, coveredWords = 1 << 20, 8 << 20
	words := len(r.store.Words)
	budget := int64(r.Tuning.SimplifyEffort) * int64(max(min(words, largeWords), (words-coveredWords)/3))
	if r.Circuits.Only {
		r.findCircuit()
		return
	}
	// Elimination would blur the constraints and the symmetries that these look for.
	r.structured(structure.Count, structureTicks)
	// Under assumptions, a checker may keep a partial sum from Gauss's proof, which no symmetry preserves.
	if !r.Assuming {
		r.structured(structure.Gauss, structureTicks)
	}
	found := r.recoverCounts()
	// Breaking symmetries would tie a miter's gates together, and takes longer than a small enumeration.
	const quickTicks = 1e8
	isCircuit := r.findCircuit()
	if isCircuit && (r.circuit.IsMiter || r.circuit.Cost < quickTicks) {
		return
	}
	r.exposeSymmetry(found, nil)
	r.breakSymmetry()
	if r.broken.Fixed > 0 || r.Assuming {
		r.structured(structure.Count, structureTicks)
		r.structured(structure.Gauss, structureTicks)
	}
	if isCircuit && (r.broken.Fixed+r.broken.Cuts == 0 && !r.Assuming || r.findCircuit()) {
		return
	}
	r.order, r.circuit = nil, Circuit{}
	defer freeze(r.store, found.Encoding)()
	r.ticks += r.simplifier.Probe(r.store, budget)
	// In a dense formula, elimination is dear and smears what factoring would fold up.
	const denseWordsPerVar = 200
	if len(r.store.Words) > denseWordsPerVar*r.store.Vars() {
		r.factor()
	}
	r.ticks += r.simplifier.Eliminate(r.store, budget)
	r.factor()
}

func (r *shrinking) breakSymmetry() {
	if !r.BreakSymmetry || !r.Tuning.Symmetry {
		return
	}
	o := symmetry.DefaultOptions()
	o.SR, o.ProofSteps, o.FreshNames = r.SR, r.Tuning.ProofSteps/4, r.Assuming
	if r.NoNewVars {
		o.KeyLength = 1
	}
	r.broken = symmetry.Break(r.store, r.simplifier, o)
	r.ticks += r.broken.Ticks
}

func (r *shrinking) structured(technique func(*store.Store, tuning.Tuning, int64) int64, budget int) (used int) {
	if r.store.Refuted || r.simplifier.Interrupted() {
		return 0
	}
	simplify.Reclaim(r.store)
	ticks := technique(r.store, r.Tuning, int64(budget))
	r.ticks += ticks + r.simplifier.Propagate(r.store)
	return int(ticks)
}

// factor goes on in turns, as long as each takes a twentieth off the formula.
func (r *shrinking) factor() {
	if r.NoNewVars {
		return
	}
	r.store.Collect(1)
	for {
		words := len(r.store.Words)
		turn := min(structureTicks, structureTicks/5+4*words)
		if r.structured(structure.Factor, turn) <= turn/2 {
			return
		}
		r.store.Collect(1)
		if len(r.store.Words) >= words-words/20 {
			return
		}
	}
}

// take makes the base from a clean store, and uses up the store. Its variables up to inputUsed are the input's.
func (b *Base) take(s *store.Store, inputUsed int, order []cnf.Var) {
	renamed := b.name(s, inputUsed, order)
	for i, v := range b.Circuit.Inputs {
		b.Circuit.Inputs[i] = renamed[v]
	}
	if s.Refuted {
		b.Formula.Lits = []cnf.Lit{0}
		return
	}
	// A clause is shorter here than in the arena, so it can overwrite what has been read.
	lits := s.Words[:0]
	for _, c := range s.All() {
		for _, l := range c.Lits() {
			lits = append(lits, l.On(renamed[l.Var()]))
		}
		lits = append(lits, 0)
	}
	for _, l := range s.Units {
		if v := renamed[l.Var()]; v != 0 {
			lits = append(lits, l.On(v), 0)
		}
		s.Save(l, nil)
	}
	if len(lits) < cap(lits)/8 {
		lits = slices.Clone(lits)
	} else {
		raw.Release(lits[len(lits):])
	}
	b.Formula.Lits, b.extension = lits, s.Extension
}

// name numbers the variables that are frozen or occur, in an order if there is one, and returns each one's number.
func (b *Base) name(s *store.Store, inputUsed int, order []cnf.Var) []cnf.Var {
	renamed := make([]cnf.Var, len(s.Variables))
	if !s.Refuted {
		for _, c := range s.All() {
			for _, l := range c.Lits() {
				renamed[l.Var()] = 1
			}
		}
	}
	b.Names = []cnf.Var{0}
	for i := range s.Vars() {
		v := i + 1
		if order != nil {
			v = int(order[i])
		}
		if variable := s.Variables[v]; renamed[v] != 0 || variable.Frozen {
			renamed[v] = cnf.Var(len(b.Names))
			b.Names = append(b.Names, variable.Outer)
			if v > inputUsed {
				b.Stats.Invented++
			}
		}
	}
	b.Formula.Vars = len(b.Names) - 1
	return renamed
}

// Extend turns a model of the base into one of the input. Frozen variables keep their values.
func (b *Base) Extend(model cnf.Model) cnf.Model {
	extended := cnf.NewModel(b.ProofVars)
	for v := 1; v < len(b.Names); v++ {
		if model.Holds(cnf.Var(v).Pos()) {
			extended.Set(b.Names[v].Pos())
		}
	}
	b.extension.Apply(extended)
	for v := b.inputVars + 1; v <= b.ProofVars; v++ {
		extended.Set(cnf.Var(v).Neg())
	}
	return extended[:b.inputVars/8+1]
}

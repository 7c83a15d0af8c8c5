package engine_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// timetable puts each event into some slot, apart from some others. No event takes more than two slots, which are all alike.
func timetable(random *rand.Rand, encode oracle.Encoding, events, slots int) *cnf.Formula {
	f := &cnf.Formula{Vars: events * slots}
	at := func(event, slot int) cnf.Lit { return cnf.Var(1 + event*slots + slot).Pos() }
	for event := range events {
		var lits []cnf.Lit
		for slot := range slots {
			lits = append(lits, at(event, slot))
		}
		f.Add(lits...)
		encode(f, lits, 2)
		for other := range event {
			for slot := range slots * min(1, random.IntN(7)) {
				f.Add(at(event, slot).Not(), at(other, slot).Not())
			}
		}
	}
	return oracle.WithoutRepeats(f)
}

func TestAnEncodingHidesNoSymmetry(t *testing.T) {
	for name, encode := range oracle.Encodings {
		broken := map[bool]int{}
		for seed := range 4 {
			random := oracle.Random(seed / 2)
			f := timetable(random, encode, 5, 5)
			var proof bytes.Buffer
			o := engine.SimplifyOptions{Tuning: tuning.Default(), Proof: &proof, BreakSymmetry: true, SR: true}
			o.Tuning.Counts, o.Tuning.Pigeonholes = seed%2 == 0, false
			base, err := engine.Simplify(t.Context(), f, o)
			if err != nil {
				t.Fatal(err)
			}
			checker := oracle.NewChecker(f)
			checker.SR = true
			if err := errors.Join(checker.Check(proof.Bytes()), checkBaseMeaning(random, f, base, nil)); err != nil {
				t.Fatalf("%s, seed %d: %v", name, seed, err)
			}
			broken[o.Tuning.Counts] += int(base.Stats.SymmetryUnits)
		}
		// A two-way totalizer still hides it.
		if broken[true] == 0 && name != "two-way totalizer" || broken[false] > 0 {
			t.Errorf("%s: the units that break symmetries, with and without counts: %v", name, broken)
		}
	}
}

// Such a formula has small counts by chance, and all its other variables then look like their encoding.
func TestARandomFormulaIsNotProjected(t *testing.T) {
	for seed := range uint64(300) {
		var proof bytes.Buffer
		o := engine.SimplifyOptions{Tuning: tuning.Default(), Proof: &proof, BreakSymmetry: true, SR: true}
		if _, err := engine.Simplify(t.Context(), generate.Random(seed, 3, 27, 116), o); err != nil || proof.Len() > 100_000 {
			t.Fatalf("seed %d: the proof has %d bytes: %v", seed, proof.Len(), err)
		}
	}
}

package structure

import (
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/store"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

func TestALargeFormulaCostsOnePassWithoutTheStructure(t *testing.T) {
	o := tuning.Default()
	o.LargeWords = 0
	for seed := range uint64(5) {
		for name, technique := range map[string]struct {
			run  func(*store.Store, tuning.Tuning, int64) int64
			with *cnf.Formula
		}{
			"gauss": {Gauss, generate.Tseitin(seed, 600)}, "count": {Count, generate.Pigeonhole(20)}, "factor": {Factor, generate.Queens(20)},
		} {
			s := store.FromInput(generate.Random(seed, 3, 5000, 20000), nil, nil)
			if ticks, pass := technique.run(s, o, 1<<30), int64(len(s.Words)/wordsPerTick); ticks > 3*pass/2 {
				t.Errorf("seed %d: %s takes %d ticks on a random formula, and a pass %d", seed, name, ticks, pass)
			}
			s = store.FromInput(generate.Shuffle(seed, technique.with), nil, nil)
			if technique.run(s, o, 1<<30); !s.Refuted && s.OuterVars == technique.with.Vars {
				t.Errorf("seed %d: %s misses its structure", seed, name)
			}
		}
	}
}

package explain

import (
	"context"
	"slices"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

func (p Problem) hasModel(groups []int) bool {
	f, at := &cnf.Formula{Vars: p.Vars}, 0
	for clause := range p.Clauses() {
		if group := p.Groups[at]; group == 0 || slices.Contains(groups, group) {
			f.Add(clause...)
		}
		at++
	}
	return oracle.Satisfiable(f)
}

func TestCoresAreMinimalAndBackbonesWhole(t *testing.T) {
	var cores, backbones, spared, shared int
	for seed := range 1200 {
		random, o := oracle.Random(seed), options.Default()
		o.Incarnations, o.SeriesTicks, o.AloneTicks, o.EasyConflicts = 1+random.IntN(3), random.Int64N(30), random.Int64N(100), random.Int64N(8)
		p, shape := Problem{Formula: oracle.Formula(random, 12)}, random.IntN(3)
		for c := range p.Len() {
			p.Groups = append(p.Groups, []int{c + 1, random.IntN(12), random.IntN(2) * (c + 1)}[shape])
		}
		r, questions := run.New(o, run.Proof{Check: seed%2 == 0}), 0
		driver := goroutines.New(o, r.First())
		s := New(p, &ask.Series{Run: r, Driver: driver, Rest: func() {
			driver.Rest(r.Master)
			shared++
		}, Follow: func(news run.News) error {
			if news.Status == run.Satisfiable {
				questions++
			}
			return nil
		}}, o)
		var core []int
		model, err := s.Core(context.Background(), func(groups []int) {
			if core = groups; p.hasModel(core) {
				t.Fatalf("seed %d: the groups %v have a model", seed, core)
			}
		})
		if err != nil || (model != nil) != oracle.Satisfiable(p.Formula) || (model != nil) == (core != nil) {
			t.Fatalf("seed %d: got %v, %v, %v", seed, model, core, err)
		}
		for i, group := range core {
			if !p.hasModel(slices.Delete(slices.Clone(core), i, i+1)) {
				t.Fatalf("seed %d: %v does not need %d", seed, core, group)
			}
		}
		if model != nil {
			var got []cnf.Lit
			err := s.Backbone(context.Background(), model, p.Vars, func(lits []cnf.Lit) { got = append(got, lits...) })
			want := slices.DeleteFunc(literals.Of(model, p.Vars), func(l cnf.Lit) bool { return oracle.Satisfiable(p.Formula, l.Not()) })
			if backbones += len(want); err != nil || !slices.Equal(got, want) {
				t.Fatalf("seed %d: got the backbone %v, %v; want %v", seed, got, err, want)
			}
		} else {
			cores, spared = cores+len(core), spared+len(core)-questions
		}
		driver.Close()
	}
	if min(cores, backbones, spared, shared) == 0 {
		t.Errorf("%d groups in cores, %d of them by rotation, %d literals in backbones, %d questions for incarnations", cores, spared, backbones, shared)
	}
}

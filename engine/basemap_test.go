package engine_test

import (
	"bytes"
	"crypto/sha256"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/tools/oracle"
)

// sampleMap returns the kept map of version 1, and the input that it was made from.
func sampleMap(t testing.TB) ([]byte, *cnf.Formula) {
	t.Helper()
	data, err := os.ReadFile("testdata/v1.map")
	if err != nil {
		t.Fatal(err)
	}
	input, err := cnf.ReadFile("testdata/v1.cnf", cnf.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return data, &input.Formula
}

func sealedMap(body []byte) *bytes.Reader {
	checksum := sha256.Sum256(body)
	return bytes.NewReader(slices.Concat(body, checksum[:]))
}

func TestStoredMapExtendsModels(t *testing.T) {
	extended, refused := 0, 0
	for seed := range 300 {
		random := oracle.Random(seed)
		f := oracle.Formula(random, 30)
		base, err := engine.Simplify(t.Context(), f, engine.SimplifyOptions{Tuning: tuning.Default()})
		if err != nil {
			t.Fatal(err)
		}
		var stored bytes.Buffer
		if _, err := engine.NewMap(f, base).WriteTo(&stored); err != nil {
			t.Fatal(err)
		}
		m, err := engine.ReadMap(&stored)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if !m.MadeFrom(f) || m.MadeFrom(&cnf.Formula{Vars: f.Vars, Lits: append(slices.Clone(f.Lits), 0)}) {
			t.Fatalf("seed %d: the map does not know its input", seed)
		}
		model := cnf.NewModel(base.Formula.Vars)
		var chosen []cnf.Lit
		for v := cnf.Var(1); int(v) <= base.Formula.Vars; v++ {
			if chosen = append(chosen, v.Pos()); !oracle.Satisfiable(&base.Formula, chosen...) {
				chosen[v-1] = v.Neg()
			}
			model.Set(chosen[v-1])
		}
		model, err = m.Extend(model)
		if _, violated := model.Violated(f); (err == nil) != oracle.Satisfiable(f) || err == nil && violated != 0 {
			t.Fatalf("seed %d: error %v, violated clause %d", seed, err, violated)
		}
		if err == nil {
			extended++
		} else {
			refused++
		}
	}
	if extended == 0 || refused == 0 {
		t.Errorf("%d models are extended and %d refused", extended, refused)
	}
}

func TestKeptMapOpens(t *testing.T) {
	data, input := sampleMap(t)
	m, err := engine.ReadMap(bytes.NewReader(data))
	if err != nil || !m.MadeFrom(input) {
		t.Fatalf("the sample does not open with its input: %v", err)
	}
	_, vars := m.Vars()
	models := 0
	for bits := range 1 << vars {
		if model, err := m.Extend(cnf.Model{byte(bits << 1), byte(bits >> 7)}); err == nil {
			models++
			if clause, number := model.Violated(input); number != 0 {
				t.Fatalf("an extended model violates %v", clause)
			}
		}
	}
	if models == 0 || models == 1<<vars {
		t.Errorf("%d assignments to %d variables are models", models, vars)
	}
}

func TestDamagedMapsAreRefused(t *testing.T) {
	data, _ := sampleMap(t)
	body := data[:len(data)-sha256.Size]
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range []*bytes.Reader{bytes.NewReader(flipped), bytes.NewReader(data[:i]), sealedMap(body[:i%len(body)])} {
			if _, err := engine.ReadMap(damaged); err == nil {
				t.Fatalf("damage at byte %d goes unnoticed", i)
			}
		}
	}
	if _, err := engine.ReadMap(sealedMap([]byte("lasolve map\n\x02"))); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gives %v", err)
	}
}

func FuzzReadMap(f *testing.F) {
	data, _ := sampleMap(f)
	f.Add(data[:len(data)-sha256.Size], []byte{0x5a, 0x5a})
	f.Fuzz(func(t *testing.T, body, assignment []byte) {
		m, err := engine.ReadMap(sealedMap(body))
		if err != nil {
			return
		}
		vars, _ := m.Vars()
		if model, err := m.Extend(assignment); err == nil && 8*len(model) <= vars {
			t.Errorf("the model has %d bytes for %d variables", len(model), vars)
		}
	})
}

//go:build peers

package proof

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/tools/oracle"
	"github.com/lasolve/lasolve/internal/tools/solveroutput"
)

func TestCadicalsProofsAndModels(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof")
	models, lemmas := 0, 0
	for seed := range 40 {
		f := oracle.Formula(oracle.Random(seed), 170)
		var dimacs bytes.Buffer
		if err := cnf.Write(&dimacs, f); err != nil {
			t.Fatal(err)
		}
		cmd := exec.Command("cadical", []string{"--binary", "--no-binary"}[seed%2], "-", path)
		cmd.Stdin = &dimacs
		output, runErr := cmd.Output()
		var err error
		switch cmd.ProcessState.ExitCode() {
		case 10:
			_, err = Check(t.Context(), f, bytes.NewReader(output), CheckOptions{CheckModel: func(r io.Reader) error { return solveroutput.CheckModel(&cnf.Input{Formula: *f}, nil, r) }})
			models++
		case 20:
			drat, _ := os.ReadFile(path)
			var stats Stats
			stats, err = audit(t, f, drat)
			lemmas += stats.CoreLemmas
		default:
			t.Fatalf("cadical: %v", runErr)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if models < 5 || lemmas < 1000 {
		t.Errorf("only %d models and %d lemmas", models, lemmas)
	}
}

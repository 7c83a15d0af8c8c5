//go:build cgo

package main

import (
	"bytes"
	"context"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/drive/goroutines"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/run/options"
)

// prove refutes f anew, and returns the proof as text DRAT. A search that lasts from question to question writes none.
func prove(ctx context.Context, f *cnf.Formula, cores int) ([]byte, error) {
	var text bytes.Buffer
	steps, err := proof.NewWriter(&text, proof.WriterOptions{Text: true})
	if err != nil {
		return nil, err
	}
	o := options.Default()
	o.Incarnations, o.Deterministic = cores, cores == 1
	// As in PySAT, each step follows by unit propagation.
	r, driver := run.New(o, run.Proof{Out: steps, Plain: true}), goroutines.New(o, nil)
	defer driver.Close()
	for _, err := range r.Ask(ctx, run.Question{Whole: f}, driver) {
		if err != nil {
			return nil, err
		}
	}
	err = steps.Close()
	return text.Bytes(), err
}

package invocation

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/atomicfile"
	"github.com/lasolve/lasolve/internal/checkpoint"
)

// proofOutput is where the proof goes: to the user's file, to a temporary copy for -check, to both or nowhere.
// With a checkpoint it goes to the journal there, and reaches the user's file once it is whole.
type proofOutput struct {
	file    *atomicfile.File
	copy    *os.File
	writers []*proof.Writer
	journal *checkpoint.Journal
}

func (v *invocation) openProof() (*proofOutput, error) {
	p := &proofOutput{journal: v.saver.journal}
	if p.journal != nil {
		return p, nil
	}
	var err error
	if v.ProofPath != "" {
		if err := v.createProofFile(p); err != nil {
			return nil, err
		}
		if err := p.add(p.file, v.proofForm()); err != nil {
			return nil, fmt.Errorf("-proof %s: %w", v.ProofPath, err)
		}
	}
	if !v.Check {
		return p, nil
	}
	if p.copy, err = os.CreateTemp("", "lasolve-*.drat"); err != nil {
		return nil, fmt.Errorf("-check needs a temporary file: %w", err)
	}
	// Where an open file can lose its name, not even SIGKILL leaves it behind.
	if os.Remove(p.copy.Name()) != nil {
		v.atEnd(func() {
			_ = p.copy.Close()
			_ = os.Remove(p.copy.Name())
		})
	}
	return p, p.add(p.copy, proof.WriterOptions{})
}

func (v *invocation) createProofFile(p *proofOutput) (err error) {
	if p.file, err = atomicfile.Create(v.ProofPath); err == nil {
		v.atEnd(p.file.Discard)
	}
	return err
}

func (v *invocation) proofForm() proof.WriterOptions {
	return proof.WriterOptions{Text: v.ProofText, Extension: strings.ToLower(filepath.Ext(v.ProofPath))}
}

func (p *proofOutput) add(w io.Writer, options proof.WriterOptions) error {
	writer, err := proof.NewWriter(w, options)
	p.writers = append(p.writers, writer)
	return err
}

// writer returns nil if no proof is wanted.
func (p *proofOutput) writer() io.Writer {
	switch {
	case p.journal != nil:
		return p.journal
	case len(p.writers) == 0:
		return nil
	case len(p.writers) == 1:
		return p.writers[0]
	}
	return io.MultiWriter(p.writers[0], p.writers[1])
}

// finishProof writes out the rest of a refutation, and checks it if that is asked for.
func (v *invocation) finishProof(ctx context.Context, p *proofOutput, f *cnf.Formula) error {
	if p.journal != nil {
		return v.finishJournal(ctx, p, f)
	}
	for _, writer := range p.writers {
		if err := writer.Close(); err != nil {
			return fmt.Errorf("writing the proof: %w", err)
		}
	}
	if p.copy == nil {
		return nil
	}
	if _, err := p.copy.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return v.checkProof(ctx, f, p.copy)
}

func (v *invocation) finishJournal(ctx context.Context, p *proofOutput, f *cnf.Formula) error {
	err := p.journal.Close()
	if err == nil && v.ProofPath != "" {
		if err = v.createProofFile(p); err == nil {
			err = p.journal.Export(p.file, v.proofForm())
		}
	}
	if err != nil {
		return fmt.Errorf("writing the proof: %w", err)
	}
	if !v.Check {
		return nil
	}
	return p.journal.Read(func(steps io.Reader) error { return v.checkProof(ctx, f, steps) })
}

func (v *invocation) checkProof(ctx context.Context, f *cnf.Formula, steps io.Reader) error {
	began := time.Now()
	checked, err := proof.Check(ctx, f, steps, proof.CheckOptions{})
	if err != nil {
		return fmt.Errorf("the proof does not check, so there is no answer: %w", err)
	}
	v.locked(func() { v.stats.Seconds.Check = time.Since(began).Seconds() })
	v.say("proof VERIFIED: %d of its %d lemmas were needed", checked.CoreLemmas, checked.Lemmas)
	return nil
}

func (p *proofOutput) commit() error {
	if p.file == nil {
		return nil
	}
	commit := p.file.Commit
	if p.journal != nil {
		// The checkpoint, and with it the only other copy, is removed next.
		commit = p.file.CommitDurably
	}
	if err := commit(); err != nil {
		return fmt.Errorf("writing the proof: %w", err)
	}
	return nil
}

package command

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/literals"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/engine/proof/lrat"
	"github.com/lasolve/lasolve/internal/ask"
	"github.com/lasolve/lasolve/internal/run"
	"github.com/lasolve/lasolve/internal/system/machine"
)

// ProofFormat is a value of -proof-format.
type ProofFormat string

// The formats.
const (
	DRAT ProofFormat = "drat"
	SR   ProofFormat = "sr"
	LRAT ProofFormat = "lrat"
)

// ProofConfig says what is written of a refutation, and whether it is checked.
type ProofConfig struct {
	ProofPath                                  string
	ProofFormat                                ProofFormat
	ProofText, ProofPlain, Check, TrustJoiners bool
}

// proofOutput is where the steps go. With a checkpoint they go to the journal
// there, as DRAT or SR, and reach the user's file once the proof is whole.
type proofOutput struct {
	run.Proof
	writer *proof.Writer
	// drat holds the steps about a formula that grows, until they can become LRAT.
	drat *spool
}

func (v *invocation) openProof(input *cnf.Input, earlier *ask.Earlier) *proofOutput {
	p := &proofOutput{Proof: run.Proof{Check: v.Check, Plain: v.ProofPlain || v.saver.earlier.Plain, SR: v.ProofFormat == SR || v.ProofPath == ""}}
	if earlier != nil {
		// A check cannot begin halfway. Once begun it goes on, in case a later run wants it.
		p.Check = earlier.Checked != nil
	}
	switch {
	case v.saver.journal != nil:
		p.Out = v.saver.journal
	case v.files.proof != nil && v.ProofFormat == LRAT && input.Incremental:
		p.drat = v.newSpool()
		p.Out = p.drat
	case v.files.proof != nil && v.ProofFormat == LRAT && len(input.Cubes) > 0:
		p.LRAT = lrat.NewTrimmer(v.newSpool(), literals.AsUnits(&input.Formula, v.Assumed), 0)
	case v.files.proof != nil && v.ProofFormat == LRAT:
		p.LRAT = lrat.NewTrimmer(v.newSpool(), &input.Formula, len(v.Assumed))
	case v.files.proof != nil:
		p.writer, _ = proof.NewWriter(v.files.proof, proof.WriterOptions{Text: v.ProofText}) // Only a compression can be refused.
		p.Out = p.writer
	}
	v.Options.ChecksJoiners = p.Check && !v.TrustJoiners
	return p
}

func (v *invocation) proofForm() proof.WriterOptions {
	return proof.WriterOptions{Text: v.ProofText, Extension: strings.ToLower(filepath.Ext(v.ProofPath))}
}

// finishProof writes out the rest of a refutation of f under the assumptions.
func (v *search) finishProof(ctx context.Context, p *proofOutput, f *cnf.Formula, assumed []cnf.Lit) (err error) {
	switch {
	case v.saver.journal != nil:
		return v.finishJournal(ctx, p, literals.AsUnits(f, assumed))
	case p.drat != nil:
		return v.checkWhole(ctx, literals.AsUnits(f, assumed), io.NewSectionReader(p.drat, 0, math.MaxInt64))
	case p.LRAT != nil:
		err = p.LRAT.Write(ctx, v.files.proof, !v.ProofText)
	case p.writer != nil:
		err = p.writer.Close()
	}
	if err != nil {
		return lostProof(err)
	}
	v.sayVerified(v.run.Lemmas())
	return nil
}

func (v *invocation) sayVerified(lemmas int64) {
	if v.Check {
		v.say("proof VERIFIED: %d lemmas were checked", lemmas)
	}
}

func lostProof(cause error) error {
	return fmt.Errorf("the formula is unsatisfiable, but without its proof there is no answer: %w", cause)
}

// finishJournal reads the whole proof again if it is to become LRAT, or was begun without a check.
func (v *search) finishJournal(ctx context.Context, p *proofOutput, f *cnf.Formula) error {
	journal, wantsLRAT := v.saver.journal, v.files.proof != nil && v.ProofFormat == LRAT
	err := journal.Finish()
	if err == nil && v.files.proof != nil && !wantsLRAT {
		err = journal.Export(v.files.proof, v.proofForm())
	}
	if err != nil {
		return lostProof(err)
	}
	if !wantsLRAT && (p.Check || !v.Check) {
		v.sayVerified(v.run.Lemmas())
		return nil
	}
	return journal.Read(func(steps io.Reader) error { return v.checkWhole(ctx, f, steps) })
}

// checkWhole checks a finished DRAT proof, and writes it as LRAT if that is asked for.
func (v *search) checkWhole(ctx context.Context, f *cnf.Formula, steps io.Reader) error {
	began, options := time.Now(), proof.CheckOptions{BinaryLRAT: !v.ProofText, Cores: machine.Cores(), Memory: machine.Memory()}
	if v.files.proof != nil && v.ProofFormat == LRAT {
		options.LRAT = v.files.proof
	}
	checked, err := proof.Check(ctx, f, steps, options)
	if err != nil {
		return fmt.Errorf("%w: %w", run.ErrRefused, err)
	}
	v.locked(func() { v.stats.Seconds.Check = time.Since(began).Seconds() })
	v.sayVerified(int64(checked.CoreLemmas))
	return nil
}

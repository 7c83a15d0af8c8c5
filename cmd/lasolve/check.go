package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/solveroutput"
)

var checkCommand = cli.Command{
	Name:    "check",
	Summary: "check a proof or a model, from any solver",
	Usage:   []string{"[flags] FORMULA PROOF"},
	About: `Checks a DRAT, SR or LRAT proof, binary or text, that FORMULA is unsatisfiable. If PROOF is a
solver's output with "v" lines, checks that model. Either file may be compressed,
and one may be - for standard input. Exits with 0 after "s VERIFIED", with 2 if it is stopped, and else with 1.`,
	Examples: []string{"lasolve check f.cnf p.drat", "lasolve f.cnf | lasolve check f.cnf -"},
	Define: func(flags *cli.Flags) cli.Run {
		lratPath := flags.String("lrat", "", "write the needed part of the proof as LRAT to `FILE`")
		corePath := flags.String("core", "", "write the needed input clauses to `FILE`")
		c := &checking{}
		flags.BoolVar(&c.relaxed, "relaxed", false, relaxedHelp)
		flags.Func("assume", "add these `LITERALS` to the formula as unit clauses, as in '3 -7'", appendLiterals(&c.assumed))
		return func(files []string) (int, error) { return c.run(files, *lratPath, *corePath) }
	},
}

func (c *checking) run(files []string, lratPath, corePath string) (int, error) {
	switch {
	case len(files) != 2:
		return 1, errors.New("check takes a formula and a proof; see lasolve check -help")
	case files[0] == "-" && files[1] == "-":
		return 1, errors.New("the formula and the proof cannot both come from standard input")
	}
	outputs := output.NewSet(files[0], files[1])
	defer outputs.Discard()
	if err := outputs.AnswerOnStdout(); err != nil {
		return 1, err
	}
	lrat, err := outputs.Open("-lrat", lratPath, output.Other)
	if err != nil {
		return 1, err
	}
	core, err := outputs.Open("-core", corePath, output.Formula)
	if err != nil {
		return 1, err
	}
	c.lrat, c.core = lrat, core
	var stats proof.Stats
	err = interrupt.Do(func() (err error) {
		stats, err = c.check(files[0], files[1])
		return err
	})
	c.meter.end()
	if err == nil {
		err = outputs.Commit()
		return 0, errors.Join(c.announce(describeCheck(stats)+verified), err)
	}
	switch {
	case c.holds.Load():
		_ = c.announce(verified) // The output's failure is the one to name.
	case interrupt.Cause() != nil:
		_ = c.announce("c the check was stopped, and says nothing about the proof\ns UNKNOWN\n")
		return exitStopped, err
	case c.began.Load():
		outputs.RemoveOld()
		_ = c.announce("s NOT VERIFIED\n")
	}
	return 1, err
}

const (
	verified    = "s VERIFIED\n"
	exitStopped = 2
)

// checking is shared with the goroutine that checks, which an interruption leaves behind.
type checking struct {
	relaxed    bool
	assumed    []cnf.Lit
	meter      meter
	lrat, core *output.File
	// began is set once the inputs are open, and holds once the proof is known to hold.
	began, holds atomic.Bool
	announced    sync.Once
}

// announce prints a verdict, unless one is out.
func (c *checking) announce(verdict string) (err error) {
	c.announced.Do(func() { _, err = io.WriteString(output.Stdout, verdict) })
	return err
}

func (c *checking) check(formulaPath, proofPath string) (stats proof.Stats, err error) {
	// Cubes are questions, and a proof or a model is about the clauses.
	input, err := cnf.ReadFile(formulaPath, cnf.ReadOptions{Relaxed: c.relaxed, Warn: warn, Cubes: true})
	if err != nil {
		return stats, err
	}
	f := &input.Formula
	for _, l := range c.assumed {
		f.Add(l)
	}
	source, name := os.Stdin, "standard input"
	if proofPath != "-" {
		if source, err = os.Open(proofPath); err != nil {
			return stats, err
		}
		defer source.Close()
		name = proofPath
	}
	c.began.Store(true)
	stats, err = proof.Check(interrupt.Context(), f, source, proof.CheckOptions{
		LRAT: c.writerTo(c.lrat), Core: c.writerTo(c.core),
		Cores: machine.Cores(), Memory: machine.Memory(), Progress: c.meter.show,
		CheckModel: func(answer io.Reader) error { return solveroutput.CheckModel(input, c.assumed, answer) },
	})
	switch {
	case err != nil && !c.holds.Load():
		err = fmt.Errorf("%s: %w", name, err)
	case stats.Model && (c.lrat != nil || c.core != nil):
		err = fmt.Errorf("%s holds a model that satisfies the formula, but -lrat and -core need a proof", name)
	}
	return stats, err
}

func (c *checking) writerTo(file *output.File) io.Writer {
	if file == nil {
		return nil
	}
	return checkOutput{c, file}
}

// checkOutput learns the verdict from being written to, since only a proof that holds has outputs.
type checkOutput struct {
	*checking
	file *output.File
}

// Write prints the verdict before it waits for the reader of a pipe.
func (o checkOutput) Write(p []byte) (int, error) {
	o.meter.end()
	o.holds.Store(true)
	if o.file.IsStream() {
		if err := o.announce(verified); err != nil {
			return 0, err
		}
	}
	return o.file.Write(p)
}

func describeCheck(s proof.Stats) string {
	if s.Model {
		return "c the model satisfies every clause: the formula is satisfiable\n"
	}
	if s.LRAT {
		return fmt.Sprintf("c read %d steps of LRAT: %d lemmas, %d of them RAT\nc the proof holds: the formula is unsatisfiable\n", s.Steps, s.Lemmas, s.RATLemmas)
	}
	text := fmt.Sprintf("c read %d steps: %d lemmas and %d duplicates\n", s.Steps, s.Lemmas, s.Duplicates)
	if s.KeptReasons+s.UnknownDeletions > 0 {
		text += fmt.Sprintf("c ignored deletions: %d of reasons for units, %d of unknown clauses\n", s.KeptReasons, s.UnknownDeletions)
	}
	text += fmt.Sprintf("c needed %d input clauses and %d lemmas, %d of them RAT\n", s.CoreClauses, s.CoreLemmas, s.RATLemmas)
	if s.SRLemmas > 0 {
		text += fmt.Sprintf("c %d lemmas are SR\n", s.SRLemmas)
	}
	return text + "c the proof holds: the formula is unsatisfiable\n"
}

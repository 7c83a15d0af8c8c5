package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/proof"
	"github.com/lasolve/lasolve/internal/atomicfile"
	"github.com/lasolve/lasolve/internal/cli"
	"github.com/lasolve/lasolve/internal/solveroutput"
)

var checkCommand = cli.Command{
	Name:    "check",
	Summary: "check a proof or a model, from any solver",
	Usage:   []string{"[flags] FORMULA PROOF"},
	About: `Checks a DRAT proof, binary or text, that FORMULA is unsatisfiable. If PROOF is a
solver's output with "v" lines, checks that model. Either file may be compressed,
and one may be - for standard input. Exits with 0 after "s VERIFIED", and else with 1.`,
	Examples: []string{"lasolve check f.cnf p.drat", "lasolve f.cnf | lasolve check f.cnf -"},
	Define: func(flags *cli.Flags) cli.Run {
		lratPath := flags.String("lrat", "", "write the needed part of the proof as LRAT to `FILE`")
		corePath := flags.String("core", "", "write the needed input clauses to `FILE`")
		relaxed := flags.Bool("relaxed", false, relaxedHelp)
		return func(files []string) (int, error) { return runCheck(files, *lratPath, *corePath, *relaxed) }
	},
}

func runCheck(files []string, lratPath, corePath string, relaxed bool) (int, error) {
	switch {
	case len(files) != 2:
		return 1, errors.New("check takes a formula and a proof; see lasolve check -help")
	case files[0] == "-" && files[1] == "-":
		return 1, errors.New("the formula and the proof cannot both come from standard input")
	}
	if err := cmp.Or(refuseOverwrite("-lrat", lratPath, files[0], files[1], corePath), refuseOverwrite("-core", corePath, files...)); err != nil {
		return 1, err
	}
	input, err := readPlainFormula(files[0], relaxed)
	if err != nil {
		return 1, err
	}
	return checkProofFile(input, files[1], lratPath, corePath)
}

func checkProofFile(f *cnf.Formula, path, lratPath, corePath string) (int, error) {
	source, name := os.Stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return 1, err
		}
		defer file.Close()
		source, name = file, path
	}
	// From here on a signal has temporary files to remove.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var stats proof.Stats
	checkModel := func(output io.Reader) error { return solveroutput.CheckModel(f, output) }
	err := withCheckOutput(lratPath, func(lrat io.Writer) error {
		return withCheckOutput(corePath, func(core io.Writer) (err error) {
			stats, err = proof.Check(ctx, f, source, proof.CheckOptions{LRAT: lrat, Core: core, CheckModel: checkModel})
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			if stats.Model && (lrat != nil || core != nil) {
				return fmt.Errorf("%s holds a model that satisfies the formula, but -lrat and -core need a proof", name)
			}
			return nil
		})
	})
	if err != nil {
		fmt.Println("s NOT VERIFIED")
		return 1, err
	}
	printCheckStats(stats)
	_, err = fmt.Println("s VERIFIED")
	return 0, err
}

// withCheckOutput gives fill the file at path, or nil if there is no path.
func withCheckOutput(path string, fill func(io.Writer) error) error {
	if path == "" {
		return fill(nil)
	}
	return atomicfile.Write(path, fill)
}

func printCheckStats(s proof.Stats) {
	if s.Model {
		fmt.Println("c the model satisfies every clause: the formula is satisfiable")
		return
	}
	fmt.Printf("c read %d steps: %d lemmas and %d duplicates\n", s.Steps, s.Lemmas, s.Duplicates)
	if s.KeptReasons+s.UnknownDeletions > 0 {
		fmt.Printf("c ignored deletions: %d of reasons for units, %d of unknown clauses\n", s.KeptReasons, s.UnknownDeletions)
	}
	fmt.Printf("c needed %d input clauses and %d lemmas, %d of them RAT\n", s.CoreClauses, s.CoreLemmas, s.RATLemmas)
	fmt.Println("c the proof holds: the formula is unsatisfiable")
}

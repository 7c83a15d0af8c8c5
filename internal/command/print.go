package command

import (
	"bufio"
	"fmt"
	"io"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/run"
)

func (v *invocation) warn(message string) { v.locked(func() { v.Warn(message) }) }

// say prints a c line that is part of the answer. A failing output shows when the s line is written.
func (v *invocation) say(format string, args ...any) {
	v.locked(func() { _, _ = fmt.Fprintf(v.Stdout, "c "+format+"\n", args...) })
}

func (v *invocation) comment(format string, args ...any) {
	if !v.Quiet {
		v.say(format, args...)
	}
}

func (v *invocation) printAnswer(r result) error {
	defer v.awaitModels()()
	out := bufio.NewWriter(v.Stdout) // It keeps its first error for Flush.
	if !v.Quiet {
		v.stats.print(out)
	}
	switch {
	case r.printed:
		return out.Flush()
	case r.print != nil:
		r.print(out)
		if err := out.Flush(); err != nil {
			return fmt.Errorf("printing the answer: %w", err)
		}
		return nil
	case v.miter != nil && r.Status != run.Unknown:
		v.miter.printAnswer(out, r.Answer, !v.NoModel)
		return out.Flush()
	case r.isPartial():
		fmt.Fprintln(out, "c the count is partial:", r.Reason)
	case r.Status == run.Unknown && (!v.Quiet || !v.QuietTimeout):
		fmt.Fprintln(out, "c", r.Reason)
	case r.Status == run.Unsatisfiable && len(v.Assumed) > 0:
		printNeeded(out, r)
	}
	fmt.Fprintln(out, "s", r.Status)
	if r.Count != nil {
		printCount(out, r.Answer)
	}
	err := out.Flush()
	if err == nil && r.Status == run.Satisfiable && r.Count == nil && !v.NoModel {
		err = cnf.WriteModel(v.Stdout, r.Model, r.vars)
	}
	if err != nil {
		return fmt.Errorf("printing the answer: %w", err)
	}
	return nil
}

func printCount(out io.Writer, answer run.Answer) {
	if answer.Reason != "" {
		fmt.Fprintln(out, "c models at least", answer.Count)
	} else {
		fmt.Fprintln(out, "c models", answer.Count)
	}
}

// printNeeded says what an s line of UNSATISFIABLE is about, under assumptions.
func printNeeded(out *bufio.Writer, r result) {
	if r.Count == nil && len(r.Needed) == 0 {
		fmt.Fprintln(out, "c the formula itself has no model\nc needed assumptions: none")
		return
	}
	fmt.Fprintln(out, "c there is no model under the assumptions; the formula itself may have one")
	if r.Count == nil {
		fmt.Fprint(out, "c needed assumptions:")
		for _, l := range r.Needed {
			fmt.Fprint(out, " ", l)
		}
		fmt.Fprintln(out)
	}
}

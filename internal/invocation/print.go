package invocation

import (
	"bufio"
	"fmt"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/solve"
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
	out := bufio.NewWriter(v.Stdout) // It keeps its first error for Flush.
	if !v.Quiet {
		v.stats.print(out)
	}
	if r.Status == solve.Unknown {
		fmt.Fprintln(out, "c", r.Reason)
	}
	fmt.Fprintln(out, "s", r.Status)
	err := out.Flush()
	if err == nil && r.Status == solve.Satisfiable && !v.NoModel {
		err = cnf.WriteModel(v.Stdout, r.Model, r.vars)
	}
	if err != nil {
		return fmt.Errorf("printing the answer: %w", err)
	}
	return nil
}

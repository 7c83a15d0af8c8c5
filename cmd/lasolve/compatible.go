package main

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"

	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
)

// compatible holds the flags of Kissat, CaDiCaL and gimsatul that choose a proof's
// form. Scripts pass them even without a proof, which lasolve's own flags refuse.
type compatible struct {
	flags             *cli.Flags
	lrat, plain, text bool
}

// register defines other solvers' spellings. lasolve's own flags must be defined already.
func (p *compatible) register(c *command.Config) {
	flags := p.flags
	for name, own := range map[string]string{"q": "quiet", "n": "no-model", "no-witness": "no-model"} {
		flags.Var(flags.Lookup(own).Value, name, "the same as -"+own)
	}
	flags.Func("threads", "the same as -np `N`", func(text string) error { return flags.Set("np", text) })
	for _, name := range []string{"t", "time"} {
		flags.Func(name, "the same as -timeout `N`, but with -quiet no c line gives the reason", func(text string) error {
			c.QuietTimeout = true
			return flags.Set("timeout", text)
		})
	}
	flags.BoolVar(&p.lrat, "lrat", false, "the same as -proof-format lrat -proof-plain")
	flags.BoolVar(&p.plain, "plain", false, "the same as -proof-plain")
	flags.BoolFunc("no-lrat", "undo -lrat", setOpposite(&p.lrat))
	flags.BoolFunc("binary", "with =false, the same as -proof-text", setOpposite(&p.text))
	for _, name := range []string{"no-binary", "ascii"} {
		flags.BoolVar(&p.text, name, false, "the same as -proof-text")
	}
	for _, name := range []string{"stats", "report"} {
		own := flags.Lookup(name)
		own.Value = switchElsewhere{own.Value}
	}
	for _, name := range []string{"sat", "unsat", "default", "f", "force", "v", "verbose", "s", "statistics", "no-color", "no-colors"} {
		flags.BoolFunc(name, "is accepted, and changes nothing", func(text string) error {
			if _, err := strconv.ParseUint(text, 10, 8); err == nil {
				return nil
			}
			return setOpposite(new(bool))(text)
		})
	}
}

func setOpposite(field *bool) func(string) error {
	return func(text string) error {
		value, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("want true or false")
		}
		*field = !value
		return nil
	}
}

// switchElsewhere is a flag that names a file here, and is a switch of other solvers.
type switchElsewhere struct{ flag.Value }

func (s switchElsewhere) Set(text string) error {
	if slices.Contains([]string{"0", "1", "true", "false"}, text) {
		return fmt.Errorf("this is no switch, but names a file to write; leave it out, or say ./%s for a file of that name", text)
	}
	return s.Value.Set(text)
}

// levels is a switch that other solvers give a level: each above zero turns it on.
type levels struct{ flag.Value }

func (levels) IsBoolFlag() bool { return true }

func (l levels) Set(text string) error {
	if text == "2" || text == "3" {
		text = "true"
	}
	return l.Value.Set(text)
}

func (p *compatible) apply(c *command.Config) error {
	if c.ProofPath == "" {
		return nil
	}
	c.ProofText, c.ProofPlain = c.ProofText || p.text, c.ProofPlain || p.plain
	if p.lrat {
		if c.ProofFormat != "" && c.ProofFormat != command.LRAT {
			return fmt.Errorf("--lrat cannot go with -proof-format %s", c.ProofFormat)
		}
		c.ProofFormat, c.ProofPlain = command.LRAT, true
		p.preferShortProofs(&c.Options.Tuning)
	}
	return nil
}

// preferShortProofs follows Lean, which turns shrinking off since it reads every hint several
// times. Deep minimisation adds hints just as shrinking does, and saves no time without it.
func (p *compatible) preferShortProofs(t *tuning.Tuning) {
	given := false
	p.flags.Visit(func(f *flag.Flag) { given = given || f.Name == "minimize-depth" })
	if !given && !t.Shrink {
		t.MinimizeDepth = 2
	}
}

// Package experiment runs solvers on formulas, checks their answers and keeps the results.
package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/lasolve/lasolve/internal/tools/experiment/store"
)

// Options describes an experiment.
type Options struct {
	Solvers  []string // each NAME=COMMAND
	Grids    []string // each KEY=VALUE,VALUE,...
	Paths    []string // files and folders
	Expect   []string // tables of known answers
	Out      string
	Baseline string // the first solver if empty
	Timeout  time.Duration
	Memory   int64 // bytes; 0 for no limit
	Repeat   int
	Jobs     int
	Noise    time.Duration // of the careful ranking; a sixtieth of Timeout if zero
	Relaxed  bool          // read files that seem cut short
	Shard    store.Shard   // zero for the whole experiment
}

func (o *Options) validate() error {
	switch {
	case len(o.Solvers) == 0:
		return errors.New("no solver is given; pass -solver 'NAME=COMMAND {}'")
	case len(o.Paths) == 0:
		return errors.New("no formula is given; name files or folders")
	case o.Timeout <= 0 || o.Timeout > 365*24*time.Hour:
		return errors.New("-timeout must be positive, and at most a year")
	case o.Repeat < 1:
		return errors.New("-repeat must be at least 1")
	case o.Jobs < 1:
		return errors.New("-jobs must be at least 1")
	}
	return o.validateReport()
}

// validateReport checks the options that a merge has too.
func (o *Options) validateReport() error {
	switch {
	case o.Out == "":
		return errors.New("no folder for the results is given; pass -out DIR")
	case o.Noise < 0:
		return errors.New("-noise cannot be negative")
	}
	return nil
}

// applyReport gives a plan the baseline and the noise, where they are set.
func (o *Options) applyReport(p *store.Plan) error {
	p.Baseline, p.Noise = cmp.Or(o.Baseline, p.Baseline, p.Solvers[0].Name), cmp.Or(o.Noise.Seconds(), p.Noise)
	if p.BaselineIndex() >= 0 {
		return nil
	}
	var names []string
	for _, s := range p.Solvers {
		names = append(names, s.Name)
	}
	return fmt.Errorf("-baseline %q is none of the solvers %q", p.Baseline, names)
}

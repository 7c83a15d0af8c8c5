// Package experiment runs solvers on formulas, checks their answers and keeps the results.
package experiment

import (
	"errors"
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

func (o *Options) noise() time.Duration {
	if o.Noise == 0 {
		return o.Timeout / 60
	}
	return o.Noise
}

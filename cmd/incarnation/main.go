// Command incarnation brings a machine's cores into a lasolve run.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/drive/processes"
	"github.com/lasolve/lasolve/internal/system/interrupt"
	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/system/output"
)

var command = cli.Command{
	Name:    "incarnation",
	Summary: "bring this machine's cores into a lasolve run",
	Usage:   []string{"-join HOST:PORT -token-file FILE [flags]", "-nats URL -token-file FILE [flags]"},
	About: `Joins the run of a lasolve that has -listen or -nats, and the same token. Under mpirun or srun, each task is one incarnation, or one for each of its --cpus-per-task.
Exits with 0 when the run ends, and with 1 on an error or if no master answers.`,
	Examples:    []string{"incarnation -join lab1:4700 -token-file token", "mpirun incarnation -join lab1:4700 -token-file token"},
	Environment: []cli.Variable{{Name: "LASOLVE_NP", Flag: "np"}},
	Define:      define,
}

func main() {
	role := processes.Role(os.Args[1:])
	if role == nil {
		cli.Main(command)
	} else if err := role(); err != nil {
		say(err.Error())
		os.Exit(1)
	}
}

func say(message string) { fmt.Fprintln(output.Stderr, "incarnation:", message) }

type options struct {
	processes.Joiner
	address, tokenPath string
	nats               processes.NATSFlags
}

func define(flags *cli.Flags) cli.Run {
	o := &options{Joiner: processes.Joiner{Retry: 5 * time.Minute, Say: say}}
	flags.StringVar(&o.address, "join", "", "join the master that listens on `HOST:PORT`")
	flags.StringVar(&o.tokenPath, "token-file", "", "read the master's token from `FILE`; - is standard input")
	flags.BoolVar(&o.Stay, "stay", false, "serve one run after another, and wait for ever")
	flags.Time(&o.Retry, "retry", "look for a missing master for this `time` (default 5m)")
	o.Register(flags.FlagSet, 1)
	flags.Group("An existing NATS server")
	o.nats.Register(flags.FlagSet)
	return func(operands []string) (int, error) {
		// The token and the credentials may come through pipes.
		if err := interrupt.Do(func() error { return o.complete(operands) }); interrupt.Cause() != nil {
			return 0, nil
		} else if err != nil {
			return 1, err
		}
		return 0, o.Join(context.Background())
	}
}

func (o *options) complete(operands []string) (err error) {
	switch {
	case len(operands) > 0:
		return fmt.Errorf("%q is not a flag; the formula goes to lasolve, see incarnation -help", operands[0])
	case (o.address == "") == (o.nats.URLs == ""):
		return errors.New("name the master with either -join HOST:PORT or -nats URL; see incarnation -help")
	case o.tokenPath == "":
		return errors.New("name a copy of the master's token with -token-file FILE")
	}
	if o.Route, err = o.nats.Route(say); err != nil {
		return err
	}
	if o.address != "" {
		if err := processes.CheckAddress("-join", o.address); err != nil {
			return err
		}
		o.Route.Address = o.address
	}
	if o.Token, err = processes.ReadToken(o.tokenPath, say); err != nil {
		return err
	}
	if cores := machine.TaskCores(); !o.Exact && cores > 0 {
		o.Count = cores
	}
	return o.FindProgram()
}

package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/lasolve/lasolve/internal/invocation"
	"github.com/lasolve/lasolve/internal/machine"
)

const mostIncarnations = 4096

func registerClusterFlags(flags *flag.FlagSet, c *invocation.Config) {
	flags.IntVar(&c.Options.Incarnations, "np", machine.Cores(), "start `N` incarnations here, one process each")
}

func completeCluster(c *invocation.Config) error {
	if np := c.Options.Incarnations; np < 1 || np > mostIncarnations {
		return fmt.Errorf("-np %d: want 1 to %d incarnations", np, mostIncarnations)
	}
	if err := c.Options.Validate(); err != nil || c.Incarnation != nil {
		return err
	}
	self, err := os.Executable()
	c.Incarnation = []string{self, incarnationFlag}
	return err
}

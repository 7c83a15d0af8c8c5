package main

import (
	"errors"

	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/drive/processes"
)

func registerClusterFlags(flags *cli.Flags, c *command.Config) {
	c.Cluster.Register(flags.FlagSet, 0)
	flags.StringVar(&c.Cluster.Listen, "listen", "", "let other machines join at `HOST:PORT`, or :PORT")
	flags.StringVar(&c.TokenPath, "token-file", "", "keep the token that lets them join in `FILE`")
	flags.Time(&c.Cluster.JoinTimeout, "join-timeout", "fail after waiting this `time` with no machine to solve on")
	flags.StringVar(&c.HostPath, "hostfile", "", "start incarnations over ssh on the hosts in `FILE`")
	c.NATS.Register(flags.FlagSet)
}

func completeCluster(c *command.Config) error {
	if err := checkClusterFlags(c); err != nil {
		return err
	}
	c.Options.Incarnations, c.Options.Joinable = c.Cluster.Count, c.TokenPath != "" || c.HostPath != "" || c.NATS.URLs != ""
	// A run in lockstep repeats only with the same number.
	c.Cluster.Exact = c.Cluster.Exact || c.Options.Deterministic
	if err := c.Options.Validate(); err != nil {
		return err
	}
	if len(c.Incarnation) > 0 {
		c.Cluster.Program.Path = c.Incarnation[0]
	}
	return c.Cluster.FindProgram()
}

func checkClusterFlags(c *command.Config) error {
	listens, invites := c.Cluster.Listen != "", c.TokenPath != "" || c.HostPath != ""
	switch {
	case listens && c.NATS.URLs != "":
		return errors.New("-nats replaces the server that -listen opens; give one of them")
	case listens && !invites:
		return errors.New("-listen needs -token-file FILE, for the token that lets machines join")
	case c.TokenPath != "" && !listens && c.NATS.URLs == "":
		return errors.New("-token-file needs -listen HOST:PORT or -nats URL")
	case c.Cluster.JoinTimeout > 0 && c.TokenPath == "":
		return errors.New("-join-timeout needs -token-file FILE, by which machines join")
	case c.TokenPath == "-":
		return errors.New("-token-file needs a file here, not standard input")
	case c.Cluster.Count == 0 && !invites:
		return errors.New("-np 0 leaves the work to other machines; add -listen and -token-file, or -hostfile")
	case listens:
		return processes.CheckAddress("-listen", c.Cluster.Listen)
	}
	return nil
}

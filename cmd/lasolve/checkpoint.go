package main

import (
	"errors"
	"flag"
	"time"

	"github.com/lasolve/lasolve/internal/command"
	"github.com/lasolve/lasolve/internal/command/cli"
)

const defaultCheckpointEvery = time.Minute

func registerCheckpointFlags(flags *flag.FlagSet, c *command.Config) {
	flags.Func("checkpoint", "save the run in the folder `DIR`, and resume from what is saved there", func(path string) error {
		c.CheckpointPath = path
		if path == "" {
			return errors.New("want the name of a folder")
		}
		return nil
	})
	flags.Func("checkpoint-every", "save after each `time`, and on a signal or time-out (default 1m)", func(text string) (err error) {
		c.CheckpointEvery, err = cli.ParseDuration(text)
		if err != nil || c.CheckpointEvery == 0 {
			return errors.New("want a time above zero, such as 30s or 10m")
		}
		return nil
	})
}

func completeCheckpoint(c *command.Config) error {
	if c.CheckpointPath == "" {
		if c.CheckpointEvery != 0 {
			return errors.New("-checkpoint-every needs -checkpoint DIR")
		}
		return nil
	}
	c.Options.Checkpointed = true
	if c.CheckpointEvery == 0 {
		c.CheckpointEvery = defaultCheckpointEvery
	}
	return c.Options.Validate()
}

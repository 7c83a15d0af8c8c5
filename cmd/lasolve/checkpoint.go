package main

import (
	"flag"

	"github.com/lasolve/lasolve/internal/invocation"
)

func registerCheckpointFlags(*flag.FlagSet, *invocation.Config) {}

func completeCheckpoint(*invocation.Config) error { return nil }

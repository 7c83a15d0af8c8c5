package main

import (
	"flag"

	"github.com/lasolve/lasolve/internal/invocation"
)

func registerWatchFlags(*flag.FlagSet, *invocation.Config) {}

func completeWatch(*invocation.Config) error { return nil }

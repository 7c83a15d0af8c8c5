package main

import (
	"flag"

	"github.com/lasolve/lasolve/internal/invocation"
)

func registerQuestionFlags(*flag.FlagSet, *invocation.Config) {}

func completeQuestions(*invocation.Config) error { return nil }

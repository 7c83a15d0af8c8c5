// Command lasolve is a parallel SAT solver.
package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/lasolve/lasolve/internal/command/cli"
	"github.com/lasolve/lasolve/internal/drive/processes"
	"github.com/lasolve/lasolve/internal/system/output"
	"github.com/lasolve/lasolve/internal/tools/experiment/supervise"
)

var subcommands = []cli.Command{
	checkCommand,
	cubeCommand,
	equivCommand,
	estimateCommand,
	experimentCommand,
	explainCommand,
	extendCommand,
	generateCommand,
	simplifyCommand,
}

func main() {
	var err error
	switch args := os.Args[1:]; {
	case processes.Role(args) != nil:
		err = processes.Role(args)()
	case slices.Equal(args, []string{experimentCommand.Name, supervise.Flag}):
		err = supervise.Serve()
	default:
		cli.Main(solveCommand)
	}
	if err != nil {
		printError(err)
		os.Exit(1)
	}
}

func printError(err error) { fmt.Fprintln(output.Stderr, "lasolve:", err) }

func warn(message string) { fmt.Fprintln(output.Stderr, "lasolve: warning:", message) }

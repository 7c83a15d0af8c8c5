package processes

import (
	"os"

	"github.com/lasolve/lasolve/internal/system/interrupt"
)

// With one of these as its only argument, a program is a process that another has started.
const incarnationRole, joinerRole = "-as-incarnation", "-as-joiner"

// Role returns what a program with these arguments must do in place of its own work, or nil.
func Role(args []string) func() error {
	switch {
	case len(args) == 1 && args[0] == incarnationRole:
		return func() error { return serveIncarnation(os.Stdin) }
	case len(args) == 1 && args[0] == joinerRole:
		return func() error {
			interrupt.Listen()
			return serveJoiner(os.Stdin)
		}
	}
	return nil
}

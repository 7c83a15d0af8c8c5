package processes

import (
	"os/exec"
	"syscall"
)

// dieWithParent ends also a child that is stopped, and so cannot see its standard input close.
func dieWithParent(command *exec.Cmd) {
	if command.SysProcAttr == nil {
		command.SysProcAttr = &syscall.SysProcAttr{}
	}
	command.SysProcAttr.Pdeathsig = syscall.SIGKILL
}

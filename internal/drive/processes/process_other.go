//go:build !linux

package processes

import "os/exec"

// dieWithParent does nothing here. The child exits when its standard input closes.
func dieWithParent(*exec.Cmd) {}

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/internal/atomicfile"
)

const outputHelp = "write to `FILE` (default: standard output)"

// refuseOverwrite keeps an output from replacing another file of the same command.
func refuseOverwrite(flag, output string, others ...string) error {
	for _, other := range others {
		if output != "" && isSameFile(output, other) {
			return fmt.Errorf("%s %s would overwrite %s; choose another name", flag, output, other)
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	return b != "" && filepath.Clean(a) == filepath.Clean(b)
}

func refuseStdout(flag, path string) error {
	file, errFile := os.Stat(path)
	stdout, errStdout := os.Stdout.Stat()
	if path == "-" || errFile == nil && errStdout == nil && os.SameFile(file, stdout) && file.Mode()&os.ModeDevice == 0 {
		return fmt.Errorf("%s %s: standard output carries the answer; name a file or another pipe", flag, path)
	}
	return nil
}

// writeFormula writes to standard output if path is empty or "-".
func writeFormula(path string, f *cnf.Formula) error {
	if path == "" || path == "-" {
		return cnf.Write(os.Stdout, f)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return cnf.Write(w, f) })
}

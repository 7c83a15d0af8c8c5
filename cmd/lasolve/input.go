package main

import (
	"fmt"
	"io"
	"os"

	"github.com/lasolve/lasolve/engine/cnf"
)

const relaxedHelp = "read a file that has fewer clauses than its header says"

// readPlainFormula reads DIMACS without cubes, and warns on standard error.
func readPlainFormula(path string, relaxed bool) (*cnf.Formula, error) {
	input, err := cnf.ReadFile(path, cnf.ReadOptions{Relaxed: relaxed, Warn: warn})
	if err != nil {
		return nil, err
	}
	return &input.Formula, nil
}

// readFrom runs read on a file or on standard input, decompressed, and names the source in an error.
func readFrom[T any](path string, read func(io.Reader) (T, error)) (content T, err error) {
	source, name := os.Stdin, "standard input"
	if path != "-" {
		source, err = os.Open(path)
		if err != nil {
			return content, err
		}
		defer source.Close()
		name = path
	}
	plain, err := cnf.Decompress(source)
	if err == nil {
		content, err = read(plain)
	}
	if err != nil {
		return content, fmt.Errorf("%s: %w", name, err)
	}
	return content, nil
}

package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
)

const splitVarsHelp = "split only on the variables in `LIST`, as in 1-200,305"

// setSplitVars puts off reading the list until the formula's variables are known.
func setSplitVars(field *func(vars int) ([]cnf.Var, error)) func(string) error {
	return func(text string) error {
		*field = func(vars int) ([]cnf.Var, error) { return parseVarRanges("-split-vars", text, vars) }
		return nil
	}
}

// parseVarRanges reads the value of the flag name, such as 1-200,305, for a formula
// of vars variables. The result is sorted and has no repeats.
func parseVarRanges(name, text string, vars int) ([]cnf.Var, error) {
	type varRange struct{ first, last uint64 }
	var ranges []varRange
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.ParseUint(strings.TrimSpace(from), 10, 64)
		last, errLast := strconv.ParseUint(strings.TrimSpace(to), 10, 64)
		switch {
		case errFirst != nil || errLast != nil:
			return nil, fmt.Errorf("%s: %.40q is neither a variable nor a range; write them as in 1-200,305", name, item)
		case first > last:
			return nil, fmt.Errorf("%s: the range %d-%d runs backwards", name, first, last)
		case first == 0:
			return nil, fmt.Errorf("%s: variable 0 is out of range; variables count from 1", name)
		case last > uint64(vars):
			return nil, fmt.Errorf("%s: variable %d is out of range; the formula has %d", name, last, vars)
		}
		ranges = append(ranges, varRange{first, last})
	}
	slices.SortFunc(ranges, func(a, b varRange) int { return cmp.Compare(a.first, b.first) })
	var listed []cnf.Var
	var next uint64
	for _, r := range ranges {
		for next = max(next, r.first); next <= r.last; next++ {
			listed = append(listed, cnf.Var(next))
		}
	}
	return listed, nil
}

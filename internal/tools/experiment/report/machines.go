package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// machines has a line for each kind of processor, which names the machines that have it and counts their runs.
func (r *Report) machines() []string {
	runs := map[string]map[string]int{}
	for i := range r.Rows {
		row := &r.Rows[i]
		if runs[row.Processor] == nil {
			runs[row.Processor] = map[string]int{}
		}
		runs[row.Processor][row.Machine]++
	}
	var lines []string
	for _, processor := range slices.Sorted(maps.Keys(runs)) {
		var names []string
		for _, name := range slices.Sorted(maps.Keys(runs[processor])) {
			names = append(names, fmt.Sprintf("%s (%s)", cmp.Or(name, "a machine that is not recorded"), count(runs[processor][name], "run")))
		}
		lines = append(lines, strings.TrimSuffix("On "+strings.Join(names, ", ")+": "+processor, ": "))
	}
	return lines
}

// filesOnSeveralMachines lists those on which the solvers were not timed side by side.
func (r *Report) filesOnSeveralMachines() []string {
	var files []string
	first, listed := map[string]string{}, map[string]bool{}
	for i := range r.Rows {
		switch row := &r.Rows[i]; {
		case row.Machine == "" || listed[row.Instance]:
		case first[row.Instance] == "":
			first[row.Instance] = row.Machine
		case first[row.Instance] != row.Machine:
			files, listed[row.Instance] = append(files, row.Instance), true
		}
	}
	return files
}

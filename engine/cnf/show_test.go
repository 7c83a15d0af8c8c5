package cnf

import (
	"fmt"
	"strings"
	"testing"
)

func TestShowLines(t *testing.T) {
	const formula = "p cnf 5 1\n1 2 0\n"
	for text, want := range map[string]string{
		formula:                    "none",
		"c p show 0\n" + formula:   "[]",
		formula + "c p show 4 2 0": "[2 4]",
		"c p show 5 1 0\r\n" + formula + " C P\tshow 3 1\r\n":               "[1 3 5]",
		"c p show " + strings.Repeat("2 ", 100_000) + "\n" + formula:        "[2]",
		"c p weight 1 0.5 0\ncc p show 1 0\nc show 1 0\nc\nc p\n" + formula: "none",
		"c p show 1 c and not 2\n" + formula:                                "[1]",
		"c p show -1 0\n" + formula:                                         `f.cnf:1: "c p show" lists variables, and "-1" is none`,
		formula + "c p show me\n":                                           `f.cnf:3: "c p show" lists variables, and "me" is none`,
		"c\nc p show 6 0\n" + formula:                                       `f.cnf:2: "c p show" lists variable 6, and the formula has 5`,
	} {
		input, err := Read(strings.NewReader(text), ReadOptions{Name: "f.cnf", Show: true})
		got := "none"
		if err != nil {
			got = err.Error()
		} else if input.Shown != nil {
			got = fmt.Sprint(input.Shown)
		}
		if got != want || err == nil && len(input.Lits) != 3 {
			t.Errorf("%.60q gives %s, not %s", text, got, want)
		}
		if input, err := Read(strings.NewReader(text), ReadOptions{}); err != nil || input.Shown != nil {
			t.Errorf("%.60q is more than a comment, unasked: %v", text, err)
		}
	}
}

package e2e

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const fourClauses = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"

func TestCheckNamesOtherProofFormats(t *testing.T) {
	formula := writeFile(t, "u.cnf", fourClauses)
	for _, c := range []struct{ proof, name string }{
		{"o 1 1 2 0\no 2 1 -2 0\no 3 -1 2 0\no 4 -1 -2 0\na 5 1 0 l 2 1 0\na 6 0\nf 6 0\n", "text FRAT"},
		{strings.Repeat("o 1 1 2 0\n", 10_000) + "a 5 1 0\n", "text FRAT"},
		{strings.Repeat("c banner\n", 10_000) + "o 1 1 2 0\na 5 1 0\n", "FRAT"},
		{"o\x01\x02\x04\x00o\x02\x02\x05\x00a\x05\x02\x00l\x04\x02\x00a\x06\x00f\x06\x00", "binary FRAT"},
		{"5 1 0 1 2 0\n6 0 5 3 0\n", `line 2 fails: the lemma "0", number 6`},
		{"d" + strings.Repeat("\x02", 100_000) + "\x00a\x0a\x02\x00\x02\x04\x00", "the hint 1, which is no live clause"},
		{"1 1 2 0 0\n2 1 -2 0 0\n3 -1 2 0 0\n4 -1 -2 0 0\n5 1 0 1 2 0\n6 0 5 3 4 0\n", "TraceCheck"},
		{"1 1 2 0 0\n2 1 -2 0 0\n5 * 1 2 0\n", "TraceCheck"},
		{"pseudo-Boolean proof version 2.0\nf 4\nrup 1 x1 >= 1 ;\n", "VeriPB"},
		{"i 1 2 0\ni 1 -2 0\nq 0\nl 1 0\n", "IDRUP"},
		{"5 3 3 -1 0 -1 2 0\n6 0 5 0\n", "LPR or LSR proof, since the step on line 1 has a witness"},
		{"5 1 0 1 2 0\n6 -3 -3 -3 1 2 2 1 0 0\n7 0 5 6 0\n", "LPR or LSR proof, since the step on line 2"},
		{"a\x0a\x06\x06\x03\x00\x03\x04\x00a\x0c\x00\x0a\x00", "LPR or LSR proof, since step 1"},
		{"3 3 -1 0\n0\n", "PR proof"},
		{"\x01\x02\x00\x02\x02\x04\x00\x01\x00", "binary form of SR (DSR)"},
		{"\x03\x0a\x02\x00\x02\x04\x00", "binary LSR"},
		{"CL: 4 <= 0 1\n", "resolution trace"},
		{"unsat\n(assume a0 (or p q))\n", "SMT"},
		{"c a comment\n" + fourClauses, "formula first"},
		{"c a solver\ns UNSATISFIABLE\n", "solver's output"},
		{"s UNKNOWN\n", "solver's output"},
		{"UNSAT\n", "solver's output"},
		// DRAT that fails keeps its own cause.
		{"3 0 0\n", "line 1 fails"},
		{"a\x06\x00a\x00", "step 2 fails"},
		{"a\x06\x00?\x02\x00", "damaged"},
	} {
		if got := run(t, c.proof, "check", formula, "-"); got.code != 1 || !strings.Contains(got.stderr, c.name) {
			t.Errorf("%.60q: got %+v; want %q", c.proof, got, c.name)
		}
	}
}

func TestCheckReadsPicoSATsHeader(t *testing.T) {
	formula, header := writeFile(t, "u.cnf", fourClauses), "%RUPD32 2 4"+strings.Repeat(" ", 244)+"\n"
	if got := run(t, header+"1 0\n0\n", "check", formula, "-"); got.code != 0 {
		t.Errorf("got %+v", got)
	}
	if got := run(t, header+"0\n", "check", formula, "-"); got.code != 1 || !strings.Contains(got.stderr, "line 2 fails") {
		t.Errorf("got %+v", got)
	}
}

func TestCheckNamesSwappedOperands(t *testing.T) {
	formula := writeFile(t, "u.cnf", fourClauses)
	for evidence, name := range map[string]string{
		"1 0\n0\n":                  "formula first",
		"1 0\nd 1 2 0\n0\n":         "proof",
		"a\x02\x00a\x00":            "proof",
		"o 1 1 2 0\na 5 1 0\n":      "proof",
		"4 d 0\n5 1 0 1 2 0\n":      "proof",
		"5 1 0 1 2 0\n5 d 1 2 0\n":  "proof",
		"%RUPD32 2 4\n1 0\n0\n":     "proof",
		"s SATISFIABLE\nv 1 -2 0\n": "a solver's answer",
		"c a solver\nSAT\n1 -2 0\n": "a solver's answer",
	} {
		if got := run(t, evidence, "check", "-", formula); got.code != 1 || !strings.Contains(got.stderr, name) {
			t.Errorf("%q: got %+v; want %q", evidence, got, name)
		}
	}
}

func TestRATGroupsRise(t *testing.T) {
	formula, folder := writeFile(t, "f.cnf", run(t, "", "generate", "pigeonhole", "6").stdout), t.TempDir()
	drat, lrat := filepath.Join(folder, "p.drat"), filepath.Join(folder, "p.lrat")
	run(t, "", "-np", "1", "-proof", drat, formula)
	if got := run(t, "", "check", formula, drat, "-lrat", lrat); got.code != 0 {
		t.Fatalf("got %+v", got)
	}
	text, _ := os.ReadFile(lrat)
	laterGroups := 0
	for line := range strings.Lines(string(text)) {
		_, hints, _ := strings.Cut(line, " 0 ")
		previous := 0
		for word := range strings.FieldsSeq(hints) {
			if hint, _ := strconv.Atoi(word); hint < 0 {
				if -hint <= previous {
					t.Fatalf("the groups do not rise in %q", line)
				}
				laterGroups += min(previous, 1)
				previous = -hint
			}
		}
	}
	if laterGroups == 0 {
		t.Error("no RAT step has two groups, so nothing is tested")
	}
}

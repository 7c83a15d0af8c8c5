package solveroutput

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lasolve/lasolve/engine/cnf"
)

func TestRead(t *testing.T) {
	for text, want := range map[string]string{
		"c v 2\ns SATISFIABLE\nv 1 -2\nv 3 0\n":    "SATISFIABLE 1010",
		"\ufeffs  SATISFIABLE\r\nv\t1 1 +3\r\n":    "SATISFIABLE 1010",
		"version 2\nv 2 0":                         "SATISFIABLE 100",
		"SAT\n-1 2\n3 0\ntook 3 s\n":               "SATISFIABLE 1100",
		"v " + strings.Repeat("1 ", 100_000) + "0": "SATISFIABLE 10",
		"c\rv 1\r\n\r\nv -1 0":                     "line 4",
		"\xff\xfev\x00 \x002\x00":                  "SATISFIABLE 100",
		"s UNSATISFIABLE\n":                        "UNSATISFIABLE 0",
		"INDET\n":                                  "UNKNOWN 0",
		"":                                         "no answer",
		"p cnf 3 1\n1 2 0\n":                       "no answer",
		"s SATISFIABLE\n":                          `no "v" lines`,
		"s UNSATISFIABLE\nv 1 0\n":                 "a model too",
		"s SATISFIABLE\ns UNSATISFIABLE\n":         "two different answers",
		"v 1 x 0":                                  `"x", which is no literal`,
		"v 99999999999999999999999":                "no literal",
		"v -4 0":                                   "only 3 variables",
		"v -1\nv 1 0":                              "line 2: the model holds both -1 and 1",
	} {
		for _, file := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			answer, err := Read(file, 3)
			status := map[bool]string{answer.Sat: "SATISFIABLE", answer.Unsat: "UNSATISFIABLE", answer.Unknown: "UNKNOWN"}[true]
			if err != nil && !strings.Contains(err.Error(), want) || err == nil && fmt.Sprintf("%s %b", status, append(answer.Model, 0)[0]) != want {
				t.Errorf("%.40q: got %v, %v; want %s", text, answer, err, want)
			}
		}
	}
}

func TestCheckModel(t *testing.T) {
	input, err := cnf.Read(strings.NewReader("1 2 0 -1 3 0 4 -4 0"), cnf.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for output, refusal := range map[string]string{
		"c solver\ns SATISFIABLE\nv 1 -2\nc between\nv 3 4 0\nTime: 3 s\n": "",
		"v 1 3 0":                         "",
		"SAT\n-1 2 -3 4 0\n":              "",
		"v 1 1 3 2147483647 0":            "",
		"v 1 -2 -3 4 0":                   `the model violates clause 2, "-1 3 0"`,
		"v 2 0":                           `clause 2, "-1 3 0": it gives variable 1 no value`,
		"v 1 2 3\nv -1 0":                 "line 2: the model holds both 1 and -1",
		"v 1 three 0":                     `line 1: the model holds "three"`,
		"s SATISFIABLE\n":                 `no "v" lines`,
		"v 1 3 0\ns UNSATISFIABLE":        "a model too",
		"s SATISFIABLE\nv 1\nelapsed 3\n": "variable 3 no value",
	} {
		if err := CheckModel(input, nil, strings.NewReader(output)); (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("%q: got %v; want %q", output, err, refusal)
		}
	}
}

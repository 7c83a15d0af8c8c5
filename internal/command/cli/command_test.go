package cli

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/internal/version"
)

// awkward holds what roff or a shell might take for its own.
const awkward = `it's "a" [b]: c\d $(e)`

// testProgram notes in ran what its commands were given.
func testProgram(ran *string) Command {
	return Command{
		Name: "tool", Summary: "test", Usage: []string{"FILE"}, About: "Words.\n\n.so not a request\n\n  kept   as it is",
		Define: func(flags *Flags) Run {
			np := flags.Int("np", 2, "use `N` cores")
			flags.Group("More")
			flags.String("timeout", "", awkward)
			flags.String("strategy", "auto", "the `way`: auto, depth-first")
			flags.String("proof", "", "write `FILE`")
			flags.Tuning("Knobs")
			flags.Bool("vivify", true, strings.Repeat("long ", 50))
			return func(operands []string) (int, error) { *ran = fmt.Sprint("tool ", *np, operands); return 10, nil }
		},
		Subcommands: []Command{{
			Name: "check", Summary: awkward, Usage: []string{"FAMILY"}, About: "Checks.", Operands: []string{"queens", "random"},
			Define: func(flags *Flags) Run {
				lrat := flags.String("lrat", "", "write `FILE`")
				return func(operands []string) (int, error) { *ran = fmt.Sprint("check ", *lrat, operands); return 0, nil }
			},
		}},
	}
}

// call returns what the test program ran, printed or refused.
func call(line string) string {
	var ran string
	var stdout strings.Builder
	if _, err := execute(testProgram(&ran), strings.Fields(line), &stdout); err != nil {
		return "error: " + err.Error() + ran
	}
	return ran + stdout.String()
}

func TestCommandLines(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("chuck", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"":                  "tool 2 []",
		"a -np 3 - b":       "tool 3 [a - b]",
		"--np=3 -- -a -np":  "tool 3 [-a -np]",
		"check a -lrat l":   "check l[a]",
		"chuck":             "tool 2 [chuck]",
		"chec.k":            "tool 2 [chec.k]",
		"formula":           "tool 2 [formula]",
		"chekc -lrat l":     `error: there is no command or file "chekc"; did you mean tool check?`,
		"help chek":         "did you mean tool check?",
		"-np 2 check a":     "error: the command comes before its flags",
		"-timout 3":         "error: there is no flag -timout; did you mean -timeout?",
		"a --strate=auto":   "did you mean -strategy?",
		"-NP 2":             "did you mean -np?",
		"-np16":             "did you mean -np?",
		"-threads 2":        "did you mean -np?",
		"-vivfy":            "did you mean -vivify?",
		"-hlep":             "did you mean -help?",
		"check -lart l":     "did you mean -lrat?",
		"check -threads 2":  "error: there is no flag -threads; see tool check -help",
		"-lrat l":           "error: -lrat is a flag of tool check, not of tool; see tool -help",
		"-x":                "error: there is no flag -x; see tool -help",
		"-np two":           `error: invalid value "two" for flag -np`,
		"-version":          "tool " + version.Release,
		"version":           "tool " + version.Release,
		"help":              "Usage: tool FILE\n\nWords.\n\n.so not a request\n\n  kept   as it is\n\nCommands:\n  check ",
		"a -h":              "Flags:\n  -np N                   use N cores (default 2)\n\nMore:\n  -help-tuning ",
		"help check":        "Usage: tool check FAMILY",
		"-help-tuning":      "Knobs:\n  -vivify ",
		"-completion dash":  "error: -completion dash: want bash",
		"-man":              "\\&.so not a request\n",
		"-man=true -np=100": `it's "a" [b]: c\\d $(e)`,
	} {
		if got := call(line); !strings.Contains(got, want) {
			t.Errorf("tool %s: got %q, want %q", line, got, want)
		}
	}
}

func TestHelpIsShortAndTheManPageComplete(t *testing.T) {
	if help := call("-help"); strings.Contains(help, "-vivify") {
		t.Errorf("-help lists a tuning option:\n%s", help)
	}
	for line := range strings.Lines(call("-help-tuning")) {
		if len(line) > helpWidth+1 {
			t.Errorf("too wide: %s", line)
		}
	}
	page := call("-man")
	for _, d := range defineAll(testProgram(nil)) {
		for _, name := range namesOf(d.flags.flagsOf(ordinary, spellings, tuning)) {
			if !strings.Contains(page, ".TP\n\\fB"+name) {
				t.Errorf("the man page lacks %s", name)
			}
		}
	}
}

func TestOneSlipIsAlwaysUnderstood(t *testing.T) {
	names, random := []string{"-timeout", "-strategy", "-proof", "-quiet"}, rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		name := names[random.IntN(len(names))]
		at, letter := 1+random.IntN(len(name)-2), string(rune('a'+random.IntN(26)))
		for _, typed := range []string{
			name[:at] + name[at+1:], name[:at] + letter + name[at:], name[:at] + letter + name[at+1:],
			name[:at] + name[at+1:at+2] + name[at:at+1] + name[at+2:],
		} {
			if got := nearest(typed, names); got != name {
				t.Fatalf("%s is taken for %q, not %s", typed, got, name)
			}
		}
	}
}

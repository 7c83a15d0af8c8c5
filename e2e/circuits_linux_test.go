package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/internal/tools/generate"
)

// aig writes ASCII AIGER.
type aig struct {
	inputs int
	gates  []string
}

func (c *aig) and(a, b int) int {
	gate := 2 * (c.inputs + len(c.gates) + 1)
	c.gates = append(c.gates, fmt.Sprintln(gate, a, b))
	return gate
}

func (c *aig) or(a, b int) int { return c.and(a^1, b^1) ^ 1 }

func (c *aig) xor(a, b int) int { return c.or(c.and(a, b^1), c.and(a^1, b)) }

// adder returns a file. Its variant has the operands' pins the other way round, and other gates for the carry.
// With a bug, the top bit is wrong if a has all bits and b has none.
func adder(t *testing.T, width int, variant, bug bool) string {
	c, names := &aig{inputs: 2 * width}, "ab"
	a, b := 2, 2+2*width
	if variant {
		a, b, names = b, a, "ba"
	}
	var pins, sums, symbols string
	carry, rare := 0, 1
	for i := range width {
		x, y := a+2*i, b+2*i
		sum := c.xor(c.xor(x, y), carry)
		if rare = c.and(rare, c.and(x, y^1)); bug && i == width-1 {
			sum = c.xor(sum, rare)
		}
		if variant {
			carry = c.and(c.or(x, y), c.or(carry, c.and(x, y)))
		} else {
			carry = c.or(c.and(x, y), c.and(carry, c.xor(x, y)))
		}
		pins, sums = pins+fmt.Sprintf("%d\n%d\n", 2+4*i, 4+4*i), sums+fmt.Sprintln(sum)
		symbols += fmt.Sprintf("i%d %c[%d]\ni%d %c[%d]\no%d sum %d\n", i, names[0], i, width+i, names[1], i, i, i)
	}
	header := fmt.Sprintln("aag", c.inputs+len(c.gates), c.inputs, 0, width, len(c.gates))
	return writeFile(t, "adder.aag", header+pins+sums+strings.Join(c.gates, "")+symbols)
}

func TestEquivNamesTheOneFailingInput(t *testing.T) {
	t.Parallel()
	const width = 64
	golden, other, buggy := adder(t, width, false, false), adder(t, width, true, false), adder(t, width, true, true)
	for _, flags := range [][]string{nil, {"-check"}} {
		got := run(t, "", slices.Concat([]string{"equiv", golden, other}, flags)...)
		if expectSaid(t, got, "\ns EQUIVALENT\n"); got.code != 20 {
			t.Errorf("%+v", got)
		}
	}
	got := run(t, "", "equiv", "-quiet", golden, buggy)
	want := ""
	for i := range 2 * width {
		want += fmt.Sprintf("v %c[%d] %d\n", "ab"[i/width], i%width, 1-i/width)
	}
	if want = fmt.Sprintf("c output \"sum 63\" is 1 in %s and 0 in %s\ns NOT EQUIVALENT\n%s", golden, buggy, want); got.stdout != want || got.code != 10 {
		t.Errorf("%+v", got)
	}
}

func TestEquivRefusesWhatItCannotCompare(t *testing.T) {
	t.Parallel()
	wire := func(symbols string) string { return writeFile(t, "wire.aag", "aag 2 2 0 1 0\n2\n4\n2\n"+symbols) }
	named, renamed := wire("i0 x\ni1 y\n"), wire("i0 x\ni1 z\n")
	expectRefusal(t, run(t, "", "equiv", named, renamed), `"y", has no partner`)
	expectRefusal(t, run(t, "", "equiv", named, adder(t, 2, false, false)), "number of inputs")
	expectRefusal(t, run(t, "", "equiv", named, writeFile(t, "f.cnf", "p cnf 1 1\n1 0\n")), "this is CNF")
	expectRefusal(t, run(t, "", "equiv", named, writeFile(t, "l.aag", "aag 1 0 1 1 0\n2 3\n2\n")), "latches")
	expectRefusal(t, run(t, "", "equiv", named), "name two circuits")
	expectRefusal(t, run(t, "", "equiv", "-stats", renamed, named, renamed), renamed)
	// Without the command, the second circuit would be the place of a proof.
	unnamed := writeFile(t, "circuit", "aag 1 0 1 1 0\n2 3\n2\n")
	expectRefusal(t, run(t, "", named, unnamed), "name one formula")
	expectSaid(t, run(t, "", "equiv", "-by-position", named, renamed), "s EQUIVALENT")
	expectSaid(t, run(t, "", "equiv", named, wire("")), "s EQUIVALENT")
	expectSaid(t, run(t, "", "equiv", wire("i0 \x1b[2J\ni1 y\n"), wire("i1 \x1b[2J\ni0 y\n")), `v "\x1b[2J" `)
}

func TestAnAIGERFileIsAQuestion(t *testing.T) {
	t.Parallel()
	// A sum of 14 bits is zero for 2^14 of the 2^28 patterns.
	expectSaid(t, run(t, "", "-count", adder(t, 14, false, false)), fmt.Sprintln("c models", 1<<28-1<<14))
}

func TestACircuitIsEnumeratedUnlessAProofIsWritten(t *testing.T) {
	t.Parallel()
	expectSaid(t, run(t, "", formulaFile(t, generate.Shuffle(1, generate.Multiplier(13)))), "with only 26 inputs")
	checked := run(t, "", "-check", formulaFile(t, generate.Shuffle(1, generate.Multiplier(9))))
	expectAnswer(t, checked, 20)
	expectSaid(t, checked, "auto: enumeration")
	small, proof := formulaFile(t, generate.Shuffle(1, generate.Multiplier(5))), filepath.Join(t.TempDir(), "p.drat")
	expectAnswer(t, run(t, "", "-proof", proof, small), 20)
	expectSaid(t, run(t, "", "check", small, proof), "s VERIFIED")
}

func TestAnEnumerationOutlivesIncarnationsAndMasters(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "saved")
	args := []string{"-np", "2", "-sweep-circuits=false", "-checkpoint", folder, "-checkpoint-every", "100ms", formulaFile(t, generate.Shuffle(2, generate.Multiplier(16)))}
	b := startSolver(t, nil, args...)
	awaitCondition(t, "the enumeration", func() bool { return strings.Contains(b.stdout.String(), "auto: enumeration") })
	b.awaitSave(folder)
	send(t, b.incarnations(1, 1)[0], syscall.SIGKILL)
	b.awaitSave(folder)
	send(t, b.Process.Pid, syscall.SIGTERM)
	b.finish()
	stats := filepath.Join(t.TempDir(), "stats.json")
	resumed := run(t, "", append(args, "-stats", stats)...)
	expectAnswer(t, resumed, 20)
	content, _ := os.ReadFile(stats)
	// All blocks would be 2,097,152.
	if blocks := regexp.MustCompile(`"enumerated_blocks": (\d+)`).FindStringSubmatch(string(content)); !strings.Contains(resumed.stdout, "c conflicts: 0\n") || blocks == nil || blocks[1] == "2097152" {
		t.Errorf("the resumed run has begun anew, with %q blocks:\n%s", blocks, resumed.stdout)
	}
}

package cnf

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomAIG returns both forms of a circuit, and the number of patterns that make an output true.
func randomAIG(random *rand.Rand) (text, packed string, patterns int) {
	inputs, gates := random.IntN(4), random.IntN(6)
	var fanins [][2]int
	for g := range gates {
		a := random.IntN(2 * (1 + inputs + g))
		fanins = append(fanins, [2]int{a, random.IntN(a + 1)})
	}
	outputs := []int{random.IntN(2 * (1 + inputs + gates)), random.IntN(2 * (1 + inputs + gates))}
	for pattern := range 1 << inputs {
		values := pattern << 1
		value := func(l int) int { return values>>(l/2)&1 ^ l&1 }
		for g, in := range fanins {
			values |= value(in[0]) & value(in[1]) << (1 + inputs + g)
		}
		patterns += value(outputs[0]) | value(outputs[1])
	}
	header := fmt.Sprintf(" %d %d 0 1 %d 1\n", inputs+gates, inputs, gates)
	text = "aag" + header
	for i := range inputs {
		text += fmt.Sprintln(2 + 2*i)
	}
	ends := fmt.Sprintf("%d\n%d\n", outputs[0], outputs[1])
	text += ends
	data := []byte("aig" + header + ends)
	for _, g := range random.Perm(gates) {
		text += fmt.Sprintln(2*(1+inputs+g), fanins[g][0], fanins[g][1])
	}
	for g, in := range fanins {
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(2*(1+inputs+g)-in[0])), uint64(in[0]-in[1]))
	}
	const symbols = "o0 carry out\nb0 bad\nc\nany 7 text\n"
	return text + symbols, string(data) + symbols, patterns
}

func TestAIGERHasOneModelForEachPatternThatMakesAnOutputTrue(t *testing.T) {
	for seed := range uint64(200) {
		text, packed, want := randomAIG(rand.New(rand.NewPCG(seed, 0)))
		var zipped bytes.Buffer
		zipper := gzip.NewWriter(&zipped)
		_, _ = zipper.Write([]byte(packed))
		_ = zipper.Close()
		for _, file := range []string{text, packed, zipped.String(), "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n"), strings.TrimSuffix(text, "\nc\nany 7 text\n")} {
			input, err := Read(strings.NewReader(file), ReadOptions{})
			if err != nil {
				t.Fatalf("%q: %v", file, err)
			}
			models := 0
			for values := range uint16(1) << input.Vars {
				if _, violated := Model(binary.LittleEndian.AppendUint16(nil, values<<1)).Violated(&input.Formula); violated == 0 {
					models++
				}
			}
			if names := []string{input.Pins.Outputs[0].Name, input.Pins.Outputs[1].Name}; models != want || !slices.Equal(names, []string{"carry out", "bad"}) {
				t.Fatalf("%q has %d models, not %d, and the outputs %q", file, models, want, names)
			}
		}
	}
}

func TestBadAIGERIsRefusedWithItsCause(t *testing.T) {
	for file, cause := range map[string]string{
		"aag 1 0 1 1 0\n2 3\n2\n":                   ":1: the circuit has latches (1)",
		"aag 1 1 0 0 0 0 0 1\n2\n1\n2\n":            "justice",
		"aag 3 2 0 1\n":                             "the line has 4 numbers",
		"aag 999999999 0 0 0 0\n":                   "beyond the limit",
		"aig 1 1 0 99999999999 0\n":                 "beyond the limit",
		"aig 5 2 0 1 1\n6\n\x02\x02":                "2 inputs and 1 gates, but 5 variables",
		"aag 3 2 0 1 1\n2\n4\n6\n":                  ":5: the file ends where a gate is due",
		"aag 3 2 0 1 1\n2\n4\n6\n6 2 x\n":           `:5: expected a gate of AIGER, but found "x"`,
		"aag 3 2 0 1 1\n2\n4\n8\n6 2 4\n":           ":4: literal 8 is beyond",
		"aag 3 2 0 1 1\n2\n2\n6\n6 2 4\n":           ":3: literal 2 is defined on line 2",
		"aag 3 2 0 1 1\n2\n4\n6\n7 2 4\n":           "even literal",
		"aag 3 1 0 1 1\n2\n6\n6 2 4\n":              "literal 4 is used, and is neither",
		"aag 3 1 0 1 2\n2\n6\n4 2 6\n6 2 5\n":       ":5: the gate of literal 6 is on a cycle",
		"aag 3 2 0 1 0\n2\n4\n2\n6 2 4\n":           "after the gates that the header promises",
		"aag 1 1 0 1 0\n2\n2\ni1 x\n":               `"i1" names a pin`,
		"aig 4 2 0 1 2\n6\n\x02\x02\x82":            "ends after 1 of the 2 gates",
		"aig 3 2 0 1 1\n6\n\x02\x0d":                "gate 1 is damaged",
		"c a remark\naag 3 2 0 1 1\n2\n4\n6\n6 2 4": "AIGER",
	} {
		if _, err := Read(strings.NewReader(file), ReadOptions{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: want %q, got %v", file, cause, err)
		}
	}
}

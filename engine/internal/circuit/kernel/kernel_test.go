package kernel

import (
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestEachOpcodeComputesItsTable(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		random, slots := rand.New(rand.NewPCG(1, 1)), alignedBlocks(4)
		for opcode, table := range opcodes {
			for i := range slots {
				for w := range slots[i] {
					slots[i][w] = random.Uint64()
				}
			}
			// The result may take the place of an operand.
			x, y, z, result := slots[1], slots[2], slots[3], uint32(opcode%4)
			code := []instruction{{opEnd}, {uint32(opcode), 1}, {result * blockBytes, blockBytes, 2 * blockBytes, 3 * blockBytes}, {opEnd}}
			if stop := run(code, slots, 1); stop != 3 {
				t.Fatalf("opcode %d stops at %d", opcode, stop)
			}
			for pattern := range 1 << Lanes {
				bit := func(b *Block) uint64 { return b[pattern/64] >> (pattern % 64) & 1 }
				if bit(&slots[result]) != uint64(table)>>(4*bit(&x)+2*bit(&y)+bit(&z))&1 {
					t.Fatalf("opcode %d is wrong on pattern %d", opcode, pattern)
				}
			}
		}
	})
}

func TestACheckSeesASingleSurvivor(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		slots := alignedBlocks(2)
		for _, dead := range []uint32{0, ^uint32(0)} {
			code := []instruction{{opCheck, blockBytes, dead}, {opEnd}}
			for pattern := -1; pattern < 1<<Lanes; pattern++ {
				for w := range slots[1] {
					slots[1][w] = uint64(int32(dead))
				}
				if pattern >= 0 {
					slots[1][pattern/64] ^= 1 << (pattern % 64)
				}
				if survives := run(code, slots, 0) == 1; survives != (pattern >= 0) {
					t.Fatalf("with %x for none and pattern %d, it survives: %v", dead, pattern, survives)
				}
			}
		}
	})
}

// twin builds a network, and beside it the truth table of each signal.
type twin struct {
	*Network
	signals []Signal
	tables  [][]bool
}

func (n *twin) add(s Signal, value func(pattern int) bool) {
	table := make([]bool, 1<<n.inputs)
	for pattern := range table {
		table[pattern] = value(pattern)
	}
	n.signals, n.tables = append(n.signals, s), append(n.tables, table)
}

func randomTwin(random *rand.Rand) *twin {
	n := &twin{Network: NewNetwork(random.IntN(Lanes + 5))}
	n.add(False, func(int) bool { return false })
	for i := range n.inputs {
		n.add(n.Input(i), func(pattern int) bool { return pattern>>i&1 != 0 })
	}
	for range random.IntN(60) {
		var in [TableInputs]Signal
		var values [TableInputs]func(int) bool
		for i := range in {
			at, negated := random.IntN(len(n.signals)), random.IntN(2)
			table := n.tables[at]
			in[i], values[i] = n.signals[at]^Signal(negated), func(pattern int) bool { return table[pattern] != (negated == 1) }
		}
		switch x, y := values[0], values[1]; random.IntN(6) {
		case 0:
			n.add(n.And(in[0], in[1]), func(p int) bool { return x(p) && y(p) })
		case 1:
			n.add(n.Xor(in[0], in[1]), func(p int) bool { return x(p) != y(p) })
		case 2:
			n.add(n.Difference(n.Xor(in[0], in[2]), n.Xor(in[2], in[1])), func(p int) bool { return x(p) != y(p) })
		case 3:
			n.add(n.Or(n.And(in[0], in[1].Not()), n.And(in[0].Not(), in[1])), func(p int) bool { return x(p) != y(p) })
		default:
			table := random.Uint64()
			for i := 2 + random.IntN(5); i < TableInputs; i++ {
				table, _ = cofactors(table, i)
			}
			n.add(n.Function(table, in), func(p int) bool {
				row := 0
				for i, value := range values {
					row |= map[bool]int{true: 1 << i}[value(p)]
				}
				return table>>row&1 != 0
			})
		}
	}
	return n
}

func TestRandomNetworksKeepExactlyTheirPatterns(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		dropped := 0
		for seed := range uint64(60) {
			random := rand.New(rand.NewPCG(seed, 0))
			n := randomTwin(random)
			var constraints []Signal
			wanted := make([]bool, 1<<n.inputs)
			for pattern := range wanted {
				wanted[pattern] = true
			}
			for range random.IntN(5) {
				at := random.IntN(len(n.signals))
				constraints = append(constraints, n.signals[at])
				for pattern, holds := range n.tables[at] {
					wanted[pattern] = wanted[pattern] && holds
				}
			}
			m := n.Compile(constraints)
			found := make([]bool, len(wanted))
			for block, end := uint64(0), uint64(1)<<len(m.Levels); block < end; {
				next, survives := m.Find(block, end, random.Int64N(20))
				if survives {
					m.mark(next, found)
					next++
				} else if next > block+1 && m.stale < len(m.Levels) {
					dropped++
				}
				block = next
			}
			for pattern := range wanted {
				if found[pattern] != wanted[pattern] {
					t.Fatalf("seed %d: pattern %b is found: %v", seed, pattern, found[pattern])
				}
			}
		}
		if dropped == 0 {
			t.Error("no subtree was dropped")
		}
	})
}

func (m *Machine) mark(block uint64, found []bool) {
	for w, word := range m.Survivors() {
		for ; word != 0; word &= word - 1 {
			lanes, pattern := 64*w+bits.TrailingZeros64(word), 0
			for i, input := range m.LaneInputs {
				pattern |= lanes >> i & 1 << input
			}
			for i, input := range m.Levels {
				pattern |= int(block>>(len(m.Levels)-1-i)&1) << input
			}
			found[pattern] = true
		}
	}
}

func product(n *Network, x, y []Signal) []Signal {
	sum := make([]Signal, len(x)+len(y))
	for i := range x {
		carry := False
		for j := range y {
			term, old := n.And(x[i], y[j]), sum[i+j]
			half := n.Xor(old, term)
			sum[i+j], carry = n.Xor(half, carry), n.Or(n.And(old, term), n.And(half, carry))
		}
		sum[i+len(y)] = carry
	}
	return sum
}

func factors(width int) (n *Network, x, y []Signal) {
	n = NewNetwork(2 * width)
	for i := range width {
		x, y = append(x, n.Input(i)), append(y, n.Input(width+i))
	}
	return n, x, y
}

func commutativity(width int) *Machine {
	n, x, y := factors(width)
	differs, other := False, product(n, y, x)
	for i, bit := range product(n, x, y) {
		differs = n.Or(differs, n.Xor(bit, other[i]))
	}
	return n.Compile([]Signal{differs})
}

func TestTheCostIsKnownInAdvance(t *testing.T) {
	const prime = 4294967291
	n, x, y := factors(16)
	bits := product(n, x, y)
	for i := range bits {
		bits[i] ^= Signal(^uint64(prime) >> i & 1)
	}
	for name, m := range map[string]*Machine{"a miter": commutativity(11), "factoring": n.Compile(bits)} {
		m.Ticks = 0
		if _, found := m.Find(0, 1<<len(m.Levels), 1<<40); found || float64(m.Ticks) < m.Cost/2 || float64(m.Ticks) > 2*m.Cost {
			t.Errorf("%s: found a pattern: %v, in %d ticks, with an estimate of %.0f", name, found, m.Ticks, m.Cost)
		}
		if name == "factoring" && m.Cost > m.bound()/8 {
			t.Errorf("the low bits of a product drop too little: %.0f of %.0f ticks", m.Cost, m.bound())
		}
	}
}

// BenchmarkMultipliers gives the time for each instruction. One with three operands loads 768 bytes and stores 256.
func BenchmarkMultipliers(b *testing.B) {
	m := commutativity(14)
	// Starting at a depth runs all code from there on.
	counts := make([]int, len(m.starts))
	for pc := 0; pc < len(m.code); pc++ {
		if m.code[pc][0] < opCheck {
			for depth, start := range m.starts {
				if start <= pc {
					counts[depth] += int(m.code[pc][1])
				}
			}
			pc += int(m.code[pc][1])
		}
	}
	instructions := 0
	for depth, count := range counts {
		instructions += count << max(0, depth-1)
	}
	for b.Loop() {
		m.Find(0, 1<<len(m.Levels), 1<<40)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(instructions), "ns/instruction")
}

package kernel

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// Machine runs compiled code. It numbers the blocks by the values of the Levels, the first of which is the highest bit.
type Machine struct {
	// LaneInputs are the bits of a pattern's number within its block, the lowest first.
	Levels, LaneInputs []int
	// Cost estimates the ticks for all blocks, and Ticks counts those so far.
	Cost  float64
	Ticks int64

	code  []instruction
	slots []Block
	// starts has the place of each depth's code, and result is the last check.
	starts []int
	result instruction
	// The slots hold the values of block up to, but without, the depth stale.
	block uint64
	stale int
	// executed counts the instructions that Ticks lacks.
	executed int64
}

const (
	instructionsPerTick = 4
	// callInstructions is the overhead of running some code.
	callInstructions = 10
)

func alignedBlocks(count int) []Block {
	const cacheLine = 64
	first := unsafe.Pointer(&make([]Block, count+1)[0])
	return unsafe.Slice((*Block)(unsafe.Add(first, -uintptr(first)%cacheLine)), count)
}

func (m *Machine) prepare() {
	for lane, input := range m.LaneInputs {
		for w := range m.slots[1+input] {
			m.slots[1+input][w] = LaneWord(lane, w)
		}
	}
	m.estimate()
}

// LaneWord returns word w of the block of a lane.
func LaneWord(lane, w int) uint64 {
	if lane < TableInputs {
		return Columns[lane]
	}
	return -uint64(w >> (lane - TableInputs) & 1)
}

// evaluate returns the depth at which a block has lost its last pattern, and reports whether one has survived instead.
func (m *Machine) evaluate(block uint64) (depth int, survives bool) {
	levels := len(m.Levels)
	for changed := block ^ m.block; changed != 0; changed &= changed - 1 {
		bit := bits.TrailingZeros64(changed)
		m.stale = min(m.stale, levels-bit)
		slot, word := &m.slots[1+m.Levels[levels-1-bit]], -(block >> bit & 1)
		for w := range slot {
			slot[w] = word
		}
	}
	start := m.starts[min(m.stale, levels)]
	stop := run(m.code, m.slots, start)
	m.executed += int64(callInstructions + stop - start)
	depth, survives = int(m.code[stop][3]), m.code[stop][0] == opEnd
	if survives {
		depth = levels
	}
	m.block, m.stale = block, depth
	return depth, survives
}

func (m *Machine) countTicks() {
	m.Ticks, m.executed = m.Ticks+m.executed/instructionsPerTick, m.executed%instructionsPerTick
}

// Find passes over blocks without a surviving pattern, from next on and for about budget ticks. It returns the
// first block that it has not passed, which is at most end, and reports whether that one has Survivors.
func (m *Machine) Find(next, end uint64, budget int64) (_ uint64, found bool) {
	defer m.countTicks()
	for limit := min(budget, 1<<50) * instructionsPerTick; next < end; {
		depth, survives := m.evaluate(next)
		if survives {
			return next, true
		}
		next = min(end, next|(1<<(len(m.Levels)-depth)-1)+1)
		if m.executed >= limit {
			break
		}
	}
	return next, false
}

// Survivors returns the patterns that satisfy all constraints, in the block that Find has just found.
func (m *Machine) Survivors() Block {
	survivors := m.slots[m.result[1]/blockBytes]
	patterns := 1 << len(m.LaneInputs)
	for w := range survivors {
		survivors[w] ^= uint64(int32(m.result[2]))
		// With fewer inputs than lanes, the patterns repeat.
		survivors[w] &= 1<<max(0, patterns-64*w) - 1
	}
	return survivors
}

// Hash is the same for two machines only if they find the same patterns.
func (m *Machine) Hash() [sha256.Size]byte {
	text := fmt.Append(nil, m.Levels, m.LaneInputs)
	text, _ = binary.Append(text, binary.LittleEndian, m.code) // Instructions have a fixed size.
	return sha256.Sum256(text)
}

// bound returns the ticks if no block is dropped.
func (m *Machine) bound() (ticks float64) {
	for depth, start := range m.starts {
		ticks += math.Ldexp(float64(callInstructions+len(m.code)-start), max(0, depth-1))
	}
	return ticks / instructionsPerTick
}

// estimate sets Cost by Knuth's method: random paths that avoid dropped subtrees, each weighted by the choices that it had.
func (m *Machine) estimate() {
	defer m.countTicks()
	const paths, cheap = 24, 100_000
	m.Cost = m.bound()
	levels := len(m.Levels)
	if m.Cost < cheap {
		return
	}
	random, total := rand.New(rand.NewPCG(0, 0)), 0.0
	for range paths {
		block, weight := uint64(0), 1.0
		// Evaluating a block serves all nodes on the way to it, so only right children cost anything.
		leftDepth, _ := m.evaluate(block)
		for depth := 1; depth <= levels && leftDepth >= depth; depth++ {
			right := block | 1<<(levels-depth)
			rightDepth, _ := m.evaluate(right)
			total += float64(weight * float64(callInstructions+m.ran(depth, rightDepth)))
			leftOpen, rightOpen := leftDepth > depth, rightDepth > depth
			if leftOpen && rightOpen {
				weight *= 2
			}
			if rightOpen && (!leftOpen || random.IntN(2) == 0) {
				block, leftDepth = right, rightDepth
			}
		}
	}
	m.Cost = total / paths / instructionsPerTick
}

// ran returns the length of the code of some depths.
func (m *Machine) ran(first, last int) int {
	if last+1 < len(m.starts) {
		return m.starts[last+1] - m.starts[first]
	}
	return len(m.code) - m.starts[first]
}

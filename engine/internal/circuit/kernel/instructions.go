package kernel

import (
	"math/bits"
	"sync"
)

// Lanes is the number of inputs whose patterns make one Block.
const Lanes = 11

// Block has the values of a signal on 2^Lanes patterns.
type Block [1 << Lanes / 64]uint64

const blockBytes = 1 << Lanes / 8

// Count returns the number of patterns on which the signal is true.
func (b *Block) Count() (count int) {
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// Code is a sequence of runs: a header, and then instructions that all have its opcode. So the
// processor predicts one jump for each run. The assembly knows both layouts, and the opcodes.
//
//	header:      opcode, number of instructions, 0, 0
//	instruction: the byte offsets of the result and of the operands a, b and c
//	check:       opCheck, the offset of a block, its word of no surviving pattern, depth
//	end:         opEnd, 0, 0, 0
type instruction [4]uint32

// The truth tables of the operands, as VPTERNLOG has them.
const a, b, c uint8 = 0xf0, 0xcc, 0xaa

// opcodes have what each computes. With the operands in any order and the result in either
// sign, they cover every AND, XOR, majority and choice of three signals in any signs.
var opcodes = [...]uint8{
	a & b, a &^ b, a | b, a ^ b,
	a & (b & c), a & (b &^ c), a & (b | c), a & (b ^ c),
	a &^ (b & c), a &^ (b &^ c), a &^ (b | c), a &^ (b ^ c),
	a | (b & c), a | (b &^ c), a | (b | c), a | (b ^ c),
	a ^ (b & c), a ^ (b &^ c), a ^ (b | c), a ^ (b ^ c),
	(b | c) &^ a, (b ^ c) &^ a,
	a&b | c&(a|b), a&b | (a|b)&^c,
	a&b | c&^a, a&b | ^c&^a,
}

const (
	// The opcodes below binaryOpcodes do not read c.
	binaryOpcodes = 4
	opCheck       = uint32(len(opcodes))
	opEnd         = opCheck + 1
)

// apply evaluates a truth table of three operands.
func apply[T uint8 | uint64](table uint8, x, y, z T) T {
	row := func(i uint8) T { return -T(table >> i & 1) }
	pair := func(i uint8) T { return row(i) ^ z&(row(i)^row(i+1)) }
	low, high := pair(0)^y&(pair(0)^pair(2)), pair(4)^y&(pair(4)^pair(6))
	return low ^ x&(low^high)
}

// leafTables are the truth tables of the leaves of a cut.
var leafTables = [3]uint8{a, b, c}

// match says how one instruction computes a function of three leaves, or its complement.
type match struct {
	exists, negates bool
	opcode          uint8
	operands        [3]uint8
}

var matches = sync.OnceValue(func() (byTable *[256]match) {
	byTable = new([256]match)
	for opcode, function := range opcodes {
		for choice := range uint8(27) {
			operands := [3]uint8{choice % 3, choice / 3 % 3, choice / 9}
			table := apply(function, leafTables[operands[0]], leafTables[operands[1]], leafTables[operands[2]])
			if !byTable[table].exists {
				byTable[table], byTable[^table] = match{true, false, uint8(opcode), operands}, match{true, true, uint8(opcode), operands}
			}
		}
	}
	return byTable
})

// runPortable is the twin of the assembly. It runs code from the header at pc, and returns the place of the check that has failed, or of the end.
func runPortable(code []instruction, slots []Block, pc int) int {
	for ; code[pc][0] != opEnd; pc++ {
		header := code[pc]
		if header[0] == opCheck {
			survivors := uint64(0)
			for _, word := range &slots[header[1]/blockBytes] {
				survivors |= word ^ uint64(int32(header[2]))
			}
			if survivors == 0 {
				break
			}
			continue
		}
		table := opcodes[header[0]]
		for _, i := range code[pc+1:][:header[1]] {
			result, x, y, z := &slots[i[0]/blockBytes], &slots[i[1]/blockBytes], &slots[i[2]/blockBytes], &slots[i[3]/blockBytes]
			for w := range result {
				result[w] = apply(table, x[w], y[w], z[w])
			}
		}
		pc += int(header[1])
	}
	return pc
}

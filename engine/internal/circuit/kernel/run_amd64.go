//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Tests turn these off, to reach the other kernels.
var hasAVX512, hasAVX2 = cpu.X86.HasAVX512F, cpu.X86.HasAVX2

//go:noescape
func runAVX512(code *instruction, slots *Block, pc *int)

//go:noescape
func runAVX2(code *instruction, slots *Block, pc *int)

func run(code []instruction, slots []Block, pc int) int {
	switch {
	case hasAVX512:
		runAVX512(&code[0], &slots[0], &pc)
	case hasAVX2:
		runAVX2(&code[0], &slots[0], &pc)
	default:
		return runPortable(code, slots, pc)
	}
	return pc
}

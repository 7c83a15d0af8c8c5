//go:build !purego

package kernel

//go:noescape
func runNEON(code *instruction, slots *Block, pc *int)

func run(code []instruction, slots []Block, pc int) int {
	runNEON(&code[0], &slots[0], &pc)
	return pc
}

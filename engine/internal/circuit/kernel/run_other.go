//go:build purego || !(amd64 || arm64)

package kernel

func run(code []instruction, slots []Block, pc int) int { return runPortable(code, slots, pc) }

package cnf

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// literals collects a formula of unknown size without copying it again and again.
type literals struct {
	blocks [][]Lit // full ones
	stored int     // in blocks
	tail   []Lit
}

const (
	firstBlock   = 1 << 10
	sampleSize   = 1 << 16
	largestBlock = 1 << 22
)

func (s *literals) len() int { return s.stored + len(s.tail) }

// fromEnd returns the last literal for 1 and the one before for 2, or 0 if there is none.
func (s *literals) fromEnd(n int) Lit {
	switch {
	case n <= len(s.tail):
		return s.tail[len(s.tail)-n]
	case len(s.blocks) > 0:
		block := s.blocks[len(s.blocks)-1]
		return block[len(block)+len(s.tail)-n]
	}
	return 0
}

// grow makes room for at most limit more literals. The whole text is scale times
// what has been read, or of unknown size if scale is 0. A known size gives one
// block that most likely takes everything; its unused pages are never touched.
func (s *literals) grow(scale float64, limit int) {
	have := s.len()
	if scale > 1 && have >= sampleSize {
		more := int(min(float64(have)*(scale-1)*1.25+firstBlock, float64(limit)))
		whole := make([]Lit, 0, have+more)
		for _, block := range append(s.blocks, s.tail) {
			whole = append(whole, block...)
		}
		*s = literals{tail: whole}
		return
	}
	if len(s.tail) > 0 {
		s.blocks, s.stored = append(s.blocks, s.tail), have
	}
	s.tail = make([]Lit, 0, min(max(have, firstBlock), largestBlock, limit))
}

func (s *literals) join() []Lit {
	if len(s.blocks) == 0 {
		return slices.Clip(s.tail)
	}
	return slices.Concat(append(s.blocks, s.tail)...)
}

// scanClauses is the fast path: it takes literals of up to seven digits that a
// blank follows, in clauses of one line each, and stops at anything else. Each is
// converted from one 64-bit load, with no branch on its sign or length.
func (p *parser) scanClauses() {
	const ones = 0x0101010101010101
	text, at := p.window, p.at
	free := p.lits.tail[len(p.lits.tail):cap(p.lits.tail)]
	free = free[:min(len(free), p.room())]
	// The loop's state has to fit the registers, so the lines are counted afterwards.
	count, clauses, greatest, closed := 0, 0, p.greatest, oneIf(p.lits.fromEnd(1) == 0)
	// misplaced is 1 if a literal here would continue a clause on a new line, or start a second one on this line.
	misplaced := closed ^ oneIf(p.line != p.lastLine)
	for at+9 < len(text) && count < len(free) {
		negative := oneIf(text[at] == '-')
		digits := binary.LittleEndian.Uint64(text[at+negative:]) ^ '0'*ones
		width := uint(bits.TrailingZeros64(((digits+0x76*ones)|digits)&(0x80*ones))) & 56 // in bits; 0 for eight digits
		after := byte(digits>>width) ^ '0'
		if width == 0 {
			if negative != 0 || !isBlank(after) {
				break
			}
			if after == '\n' {
				misplaced = closed ^ 1
			}
			at++
			continue
		}
		n := digits << ((64 - width) & 63)
		n = n * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
		n = n * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
		n = n * (10000<<32 + 1) >> 32
		l := Lit(n)<<1 | Lit(negative)
		const blanks = 1<<' ' | 1<<'\n' | 1<<'\r' | 1<<'\t'
		if uint64(blanks)>>after&1 == 0 || l == 1 || misplaced != 0 {
			break
		}
		free[count] = l
		count++
		closed = oneIf(l == 0)
		clauses += closed
		greatest = max(greatest, l)
		misplaced = closed ^ oneIf(after == '\n')
		at += negative + int(width>>3) + 1
	}
	taken, newline := text[p.at:at], []byte("\n")
	p.at = at
	p.line += bytes.Count(taken, newline)
	if count > 0 {
		p.lits.tail = p.lits.tail[:len(p.lits.tail)+count]
		p.clauses += clauses
		p.lastLine = p.line - bytes.Count(taken[bytes.LastIndexAny(taken, "0123456789"):], newline)
		p.greatest, p.wordLine = greatest, p.lastLine
	}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

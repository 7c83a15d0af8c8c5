package cdcl

import (
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/internal/raw"
	"github.com/lasolve/lasolve/engine/internal/store"
)

// A learned clause is shortened level by level. Shrinking (Fleury and Biere,
// 2021) replaces a level's literals by one that implies them all. Where that
// fails, minimisation (Sörensson and Biere, 2009) drops those that the others
// imply. Neither adds a level, so the glue stays.

// shorten leaves the learned clause sorted by falling level.
func (s *Solver) shorten() {
	a := &s.analysis
	rest := a.learned[1:]
	s.sortByLevel(rest)
	kept := 1
	for len(rest) > 0 {
		level := s.about(rest[0]).level
		block := rest[:raw.At(s.frames, level).count]
		rest = rest[len(block):]
		if len(block) > 1 && s.options.Shrink {
			if dominator := s.shrink(block, level); dominator != 0 {
				s.Stats.Shrunk++
				a.learned[kept] = dominator
				kept++
				continue
			}
		}
		for _, l := range block {
			if len(block) == 1 || !s.options.Minimize || !s.reasonImplied(s.about(l), 0) {
				a.learned[kept] = l
				kept++
			}
		}
	}
	a.learned = a.learned[:kept]
}

// sortByLevel distributes the literals over their levels, whose sizes the frames know.
func (s *Solver) sortByLevel(lits []cnf.Lit) {
	a := &s.analysis
	// Under many assumptions, a clause can have thousands of levels.
	const fewLevels = 48
	if len(a.levels) > fewLevels {
		slices.Sort(a.levels)
		slices.Reverse(a.levels)
	}
	for i := 1; i < len(a.levels); i++ {
		level, at := a.levels[i], i
		for ; at > 0 && a.levels[at-1] < level; at-- {
			a.levels[at] = a.levels[at-1]
		}
		a.levels[at] = level
	}
	// The stamp serves as a cursor; a small number never equals a later stamp.
	a.stamp += uint64(len(lits))
	next := uint64(0)
	for _, level := range a.levels {
		f := raw.At(s.frames, level)
		f.stamp = next
		next += uint64(f.count)
	}
	a.block = append(a.block[:0], lits...)
	for _, l := range a.block {
		f := raw.At(s.frames, s.about(l).level)
		*raw.At(lits, int(f.stamp)) = l
		f.stamp++
	}
}

// shrink returns the one false literal of a level that can stand for block, or 0.
func (s *Solver) shrink(block []cnf.Lit, level uint32) (dominator cnf.Lit) {
	a := &s.analysis
	a.block = append(a.block[:0], block...)
	if words := int(s.trailSize/64) + 1; len(a.toShrink) < words {
		a.toShrink = make([]uint64, 2*words)
	}
	position, depth := uint32(0), store.Depth(0)
	for _, l := range block {
		about := s.about(l)
		a.markToShrink(about)
		position = max(position, about.position)
	}
	var spare binaryClause
walk:
	for open, word := len(block), position/64; ; {
		for *raw.At(a.toShrink, word) == 0 {
			word--
		}
		bit := uint32(bits.Len64(*raw.At(a.toShrink, word)) - 1)
		*raw.At(a.toShrink, word) &^= 1 << (bit % 64)
		l := *raw.At(s.trail, 64*word+bit)
		open--
		if open == 0 {
			dominator = l.Not()
			a.depth = max(a.depth, depth)
			break
		}
		reason := s.reasonOf(l, &spare)
		depth = max(depth, reason.Depth)
		s.Stats.Ticks++
		for _, other := range reason.Lits() {
			switch about := s.about(other); {
			case about.marks&shrinkable != 0:
			case about.level == level:
				a.markToShrink(about)
				a.block = append(a.block, other)
				open++
			case !s.implied(other, 1):
				break walk
			}
		}
	}
	for _, l := range a.block {
		about := s.about(l)
		about.marks &^= shrinkable
		*raw.At(a.toShrink, about.position/64) = 0
	}
	if dominator != 0 && s.about(dominator).marks&seen == 0 {
		s.about(dominator).marks |= seen
		a.seen = append(a.seen, dominator)
	}
	return dominator
}

func (a *analysis) markToShrink(about *assignment) {
	about.marks |= shrinkable
	*raw.At(a.toShrink, about.position/64) |= 1 << (about.position % 64)
}

// implied reports whether the false literal l is in the learned clause, or is made false by its literals.
func (s *Solver) implied(l cnf.Lit, depth int) bool {
	about := s.about(l)
	if about.marks&(seen|removable) != 0 {
		return true
	}
	if about.level == 0 {
		s.dropFixed(l)
		return true
	}
	if f := raw.At(s.frames, about.level); about.marks&poisoned != 0 || f.count == 0 || about.position < f.earliest || depth > s.options.MinimizeDepth {
		return false
	}
	result := s.reasonImplied(about, depth)
	if result {
		about.marks |= removable
	} else {
		about.marks |= poisoned
	}
	s.analysis.visited = append(s.analysis.visited, l)
	return result
}

func (s *Solver) reasonImplied(about *assignment, depth int) bool {
	if about.reason == 0 {
		return false
	}
	tag := store.Depth(about.header)
	if about.reason&binaryBit != 0 {
		if !s.implied(cnf.Lit(about.reason&^binaryBit), depth+1) {
			return false
		}
	} else {
		s.Stats.Ticks++
		reason := s.longReason(about)
		for _, l := range reason.Lits() {
			if other := s.about(l); other != about && other.marks&(seen|removable) == 0 && !s.implied(l, depth+1) {
				return false
			}
		}
		tag = reason.Depth
	}
	s.analysis.depth = max(s.analysis.depth, tag)
	return true
}

package structure

// A pigeonhole is refuted by Cook's reduction ("A Short Proof of the Pigeon Hole
// Principle Using Extended Resolution", 1976). One pigeon and one hole leave, and
// whoever sat in that hole moves to where that pigeon sat. Fresh variables say
// where the others sit now. Only the rivals of the leaving pigeon change, so
// taking small rows and columns first keeps a sparse problem sparse. A full one
// with n holes takes O(n⁴) steps.

import (
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// seat says by lit that a pigeon sits in a hole.
type seat struct {
	pigeon, hole int
	lit          cnf.Lit
}

// seating lists the seats twice. The proof holds the clause of each pigeon's seats,
// and a binary clause against each two seats of a hole.
type seating struct{ byPigeon, byHole [][]seat }

// pigeonhole logs steps after which the empty clause is RUP. holeOf gives the
// pigeons' literals fewer holes than there are pigeons.
func (p *prover) pigeonhole(pigeons [][]cnf.Lit, holeOf []uint32) {
	l := p.seatAll(pigeons, holeOf)
	for !p.full() && p.reduce(l, l.cheapest()) {
		p.room -= len(pigeons) / wordsPerTick // The search for the cheapest seat counts too.
	}
}

// seatAll gives each pigeon one literal for each of its holes.
func (p *prover) seatAll(pigeons [][]cnf.Lit, holeOf []uint32) *seating {
	l := &seating{byPigeon: make([][]seat, len(pigeons))}
	numbers := map[uint32]int{}
	var parts [][][]cnf.Lit // by hole and seat: the literals that the seat stands for
	for pigeon, lits := range pigeons {
		lits = slices.Clone(lits)
		slices.SortStableFunc(lits, func(a, b cnf.Lit) int { return int(holeOf[a]) - int(holeOf[b]) })
		for len(lits) > 0 && !p.full() {
			size := 1
			for size < len(lits) && holeOf[lits[size]] == holeOf[lits[0]] {
				size++
			}
			hole, known := numbers[holeOf[lits[0]]]
			if !known {
				hole, numbers[holeOf[lits[0]]] = len(parts), len(parts)
				parts, l.byHole = append(parts, nil), append(l.byHole, nil)
			}
			taken := seat{pigeon, hole, p.or(lits[:size])}
			for i, other := range l.byHole[hole] {
				if size > 1 || len(parts[hole][i]) > 1 {
					for _, part := range parts[hole][i] {
						p.add(part.Not(), taken.lit.Not())
					}
					p.add(other.lit.Not(), taken.lit.Not())
				}
			}
			l.put(taken)
			parts[hole], lits = append(parts[hole], lits[:size]), lits[size:]
		}
		p.add(l.clause(pigeon)...)
	}
	return l
}

// or returns a literal that is true just when one of lits is.
func (p *prover) or(lits []cnf.Lit) cnf.Lit {
	if len(lits) == 1 {
		return lits[0]
	}
	gate := p.fresh()
	for _, l := range lits {
		p.add(gate, l.Not())
	}
	p.add(append([]cnf.Lit{gate.Not()}, lits...)...)
	return gate
}

// reduce removes the pigeon and the hole of a seat. It reports false once a
// pigeon has nowhere to sit.
func (p *prover) reduce(l *seating, gone seat) bool {
	l.remove(gone)
	movers, targets := slices.Clone(l.byHole[gone.hole]), slices.Clone(l.byPigeon[gone.pigeon])
	for _, s := range slices.Concat(movers, targets) {
		l.remove(s)
	}
	for _, target := range targets {
		if p.full() {
			return false
		}
		p.move(l, movers, target)
	}
	for _, mover := range movers {
		if len(l.byPigeon[mover.pigeon]) == 0 {
			return false
		}
		p.add(l.clause(mover.pigeon)...)
	}
	return true
}

// move seats each mover in the target's hole if it sat there before, or if it
// sat in the leaving hole while the leaving pigeon sat at the target.
func (p *prover) move(l *seating, movers []seat, target seat) {
	before := make([]cnf.Lit, len(movers))
	for i, mover := range movers {
		seats := l.byPigeon[mover.pigeon]
		if at := slices.IndexFunc(seats, func(s seat) bool { return s.hole == target.hole }); at >= 0 {
			before[i] = seats[at].lit
			l.remove(seats[at])
		}
	}
	stayers := len(l.byHole[target.hole])
	for i, mover := range movers {
		now := p.fresh()
		p.add(now, mover.lit.Not(), target.lit.Not())
		if before[i] == 0 {
			p.add(now.Not(), mover.lit)
			p.add(now.Not(), target.lit)
		} else {
			p.add(now, before[i].Not())
			p.add(now.Not(), before[i], mover.lit)
			p.add(now.Not(), before[i], target.lit)
		}
		for k, other := range l.byHole[target.hole] {
			if k < stayers || before[i] == 0 || before[k-stayers] == 0 {
				p.add(now.Not(), other.lit.Not())
				continue
			}
			p.add(now.Not(), other.lit.Not(), target.lit)
			p.add(now.Not(), other.lit.Not())
			p.drop(now.Not(), other.lit.Not(), target.lit)
		}
		l.put(seat{mover.pigeon, target.hole, now})
	}
}

// cheapest returns the seat in the emptiest hole of the pigeon with the fewest.
func (l *seating) cheapest() seat {
	var fewest []seat
	for _, seats := range l.byPigeon {
		if len(seats) > 0 && (fewest == nil || len(seats) < len(fewest)) {
			fewest = seats
		}
	}
	return slices.MinFunc(fewest, func(a, b seat) int { return len(l.byHole[a.hole]) - len(l.byHole[b.hole]) })
}

func (l *seating) put(s seat) {
	l.byPigeon[s.pigeon] = append(l.byPigeon[s.pigeon], s)
	l.byHole[s.hole] = append(l.byHole[s.hole], s)
}

func (l *seating) remove(s seat) {
	same := func(other seat) bool { return other == s }
	l.byPigeon[s.pigeon] = slices.DeleteFunc(l.byPigeon[s.pigeon], same)
	l.byHole[s.hole] = slices.DeleteFunc(l.byHole[s.hole], same)
}

func (l *seating) clause(pigeon int) []cnf.Lit {
	lits := make([]cnf.Lit, len(l.byPigeon[pigeon]))
	for i, s := range l.byPigeon[pigeon] {
		lits[i] = s.lit
	}
	return lits
}

package check

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/lasolve/lasolve/engine/cnf"
)

// equations are sums modulo 2 that are 0. Each is a number with a bit for each of its variables, and the lowest for the constant 1.
type equations struct {
	places map[cnf.Var]int
	// solved has, by the place of a variable, the only equation with that variable.
	solved        map[int]*big.Int
	contradictory bool
}

// reduced returns the equation of which clause is a part, less what is known.
func (e *equations) reduced(clause []cnf.Lit) *big.Int {
	if e.places == nil {
		e.places, e.solved = map[cnf.Var]int{}, map[int]*big.Int{}
	}
	// The literals add up to 1.
	sum := big.NewInt(1)
	for _, l := range clause {
		place, known := e.places[l.Var()]
		if !known {
			place = 1 + len(e.places)
			e.places[l.Var()] = place
		}
		sum.SetBit(sum, 0, sum.Bit(0)^uint(l&1)).SetBit(sum, place, sum.Bit(place)^1)
		if solved := e.solved[place]; solved != nil {
			sum.Xor(sum, solved)
		}
	}
	return sum
}

func (e *equations) isSum(clause []cnf.Lit) bool {
	return e.contradictory || e.reduced(clause).Sign() == 0
}

// takeEquation checks each clause that differs from the given one in an even number of signs.
func (c *checker) takeEquation(clause []cnf.Lit) bool {
	const longest = 16
	if len(clause) == 0 || len(clause) > longest {
		return false
	}
	holds := c.underCondition(func() bool {
		for flips := range uint(1) << len(clause) {
			cube, start := slices.Clone(clause), c.assigned
			for i := range cube {
				cube[i] ^= cnf.Lit(^flips >> i & 1)
			}
			if bits.OnesCount(flips)%2 == 0 && c.survives(cube...) {
				return false
			}
			c.cutTrail(start)
		}
		return true
	})
	sum := c.reduced(clause)
	if place := sum.BitLen() - 1; place > 0 {
		for _, other := range c.solved {
			if other.Bit(place) != 0 {
				other.Xor(other, sum)
			}
		}
		c.solved[place] = sum
	} else if place == 0 {
		c.contradictory = true
	}
	return holds
}

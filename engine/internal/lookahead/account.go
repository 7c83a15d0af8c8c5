package lookahead

// Whether lookahead or CDCL refutes a cube faster depends on the formula, so the
// search keeps an account. Lookahead may take on a cube while it has credit. It
// earns what the average cube costs CDCL, and pays for its own ticks and for any
// part that it leaves to CDCL after all. Where it is faster, the credit grows and
// it does nearly everything; elsewhere it gets a small share of CDCL's ticks.

const (
	// lookaheadShare of CDCL's ticks goes to lookahead even where that is the slower.
	lookaheadShare = 0.08
	// ticksPerConquerTick converts CDCL's ticks, which take longer.
	ticksPerConquerTick = 2
	// After so many attempts a cube goes to CDCL, to keep its average current.
	longestStreak = 64
	// averagedCubes is about how many cubes the average remembers.
	averagedCubes = 16
	// firstAllowance pays for the way down to the first cubes.
	firstAllowance = 4_000_000
)

type account struct {
	share     float64 // of CDCL's ticks: half for attempts, half for making cubes
	credit    float64 // for attempts
	allowance float64 // for making cubes

	charged  float64 // for the current leaf
	cubes    int     // that CDCL has had whole
	cubeCost float64 // their moving average

	attempt   int  // the depth of the cube that lookahead has taken on, or 0
	abandoned bool // the rest of that cube goes to CDCL
	streak    int
}

// pay books the ticks of a node.
func (l *account) pay(ticks int64) {
	if l.attempt > 0 {
		l.credit -= float64(ticks)
	} else {
		l.allowance -= float64(ticks)
	}
}

// keeps reports whether lookahead goes on at a node that the cut-off would end.
func (l *account) keeps(depth int) bool {
	if l.attempt > 0 {
		l.abandoned = l.abandoned || l.credit < 0
		return !l.abandoned
	}
	if l.credit <= 0 || l.streak == longestStreak {
		return false
	}
	l.attempt, l.abandoned = depth, false
	l.credit = min(l.credit, longestStreak*l.cubeCost) + l.cubeCost
	l.allowance += float64(l.share * l.cubeCost)
	l.streak++
	return true
}

// moveTo follows the search when it backtracks to a branch at a depth.
func (l *account) moveTo(depth int) {
	if depth <= l.attempt {
		l.attempt = 0
	}
}

// settle books a leaf that CDCL is done with.
func (l *account) settle() {
	if l.charged == 0 || l.share == 0 {
		return
	}
	if l.attempt > 0 {
		l.credit -= l.charged
	} else {
		l.cubes++
		l.cubeCost += (l.charged - l.cubeCost) / float64(min(l.cubes, averagedCubes))
		l.streak = 0
	}
	l.credit += float64(l.share / 2 * l.charged)
	l.allowance += float64(l.share / 2 * l.charged)
	l.charged = 0
}

// overspent reports whether making cubes has taken more than its share.
func (l *account) overspent() bool { return l.cubes > 0 && l.allowance < 0 }

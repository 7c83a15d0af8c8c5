package symmetry

// meter counts the work, in array elements visited. The first allowance covers
// little more than reading the formula. A symmetry earns more by the part of the
// formula that it moves, so only a formula that is symmetric all over gets much time.
type meter struct {
	ticks, limit, most int64
	interrupted        func() bool
	nextPoll           int64
}

func newMeter(words int, most int64, interrupted func() bool) meter {
	const least, perWord = 2_000_000, 16
	return meter{limit: min(least+perWord*int64(words), most), most: most, interrupted: interrupted}
}

func (m *meter) charge(ticks int) { m.ticks += int64(ticks) }

func (m *meter) earn(ticks int64) { m.limit = min(m.limit+ticks, m.most) }

func (m *meter) spent() bool {
	const pollInterval = 1 << 20
	if m.ticks >= m.nextPoll {
		m.nextPoll = m.ticks + pollInterval
		if m.interrupted != nil && m.interrupted() {
			m.limit, m.most = 0, 0
		}
	}
	return m.ticks >= m.limit
}

package kernel

// A truth table becomes gates by disjoint-support decomposition (Bertacco and Damiani, 1997),
// and by Shannon's expansion where there is none.

// TableInputs is the most that a truth table in one word has.
const TableInputs = 6

// Columns are the truth tables of those inputs.
var Columns = [TableInputs]uint64{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// cofactors returns a table with input i false, and with it true.
func cofactors(table uint64, i int) (low, high uint64) {
	low, high = table&^Columns[i], table&Columns[i]
	return low | low<<(1<<i), high | high>>(1<<i)
}

func supportOf(table uint64, into []int) []int {
	for i := range Columns {
		if low, high := cofactors(table, i); low != high {
			into = append(into, i)
		}
	}
	return into
}

// Function returns the signal that has the given truth table over inputs.
func (n *Network) Function(table uint64, inputs [TableInputs]Signal) Signal {
	if table&1 != 0 {
		return n.Function(^table, inputs).Not()
	} else if table == 0 {
		return False
	}
	var room, other [TableInputs]int
	support := supportOf(table, room[:0])
	// The latest signal goes last, so that gates on the earlier ones can be shared.
	top, topTable := -1, uint64(0)
	for _, i := range support {
		low, high := cofactors(table, i)
		if splits := low == 0 || high == 0 || ^high == 0 || low == ^high; splits && (top < 0 || inputs[i] > inputs[top]) {
			top, topTable = i, high
		}
	}
	if top >= 0 {
		low, _ := cofactors(table, top)
		if low == ^topTable {
			return n.Xor(inputs[top], n.Function(low, inputs))
		}
		return n.choose(inputs[top], n.Function(low, inputs), n.Function(topTable, inputs))
	}
	for at, i := range support {
		for _, j := range support[:at] {
			if inner, outer := pairUp(table, i, j); inner != 0 {
				inputs[i] = n.Function(inner, inputs)
				return n.Function(outer, inputs)
			}
		}
	}
	best, fewest := 0, 2*TableInputs
	for _, i := range support {
		low, high := cofactors(table, i)
		if size := len(supportOf(low, other[:0])) + len(supportOf(high, other[:0])); size < fewest {
			best, fewest = i, size
		}
	}
	low, high := cofactors(table, best)
	return n.choose(inputs[best], n.Function(low, inputs), n.Function(high, inputs))
}

func (n *Network) choose(selector, low, high Signal) Signal {
	if high == True {
		return n.Or(selector, low)
	}
	return n.Or(n.And(selector, high), n.And(selector.Not(), low))
}

// pairUp looks whether inputs i and j act only through one function of the two. If so, it returns
// that, and the table in which input i stands for it. If not, inner is 0.
func pairUp(table uint64, i, j int) (inner, outer uint64) {
	var parts [4]uint64
	low, high := cofactors(table, i)
	parts[0], parts[1] = cofactors(low, j)
	parts[2], parts[3] = cofactors(high, j)
	rows := [4]uint64{0, ^Columns[i] & Columns[j], Columns[i] &^ Columns[j], Columns[i] & Columns[j]}
	second := parts[0]
	for row, part := range parts {
		if part == parts[0] {
			continue
		} else if inner != 0 && part != second {
			return 0, 0
		}
		inner, second = inner|rows[row], part
	}
	return inner, second&Columns[i] | parts[0]&^Columns[i]
}

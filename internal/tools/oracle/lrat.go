package oracle

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lasolve/lasolve/engine/cnf"
)

// ReplayLRAT checks LRAT strictly: the numbers must be consecutive, each hint must be a live clause that is unit or
// false, and each RAT partner must be listed, in rising order.
// A repeated literal counts twice, as in cake_lpr. It returns the same steps as binary DRAT.
func ReplayLRAT(f *cnf.Formula, text string) (drat []byte, err error) {
	live, lastID := map[int][]cnf.Lit{}, 0
	for clause := range f.Clauses() {
		lastID++
		live[lastID] = clause
	}
	for line := range strings.Lines(text) {
		numbers := numbersOf(strings.Replace(line, " d ", " ", 1))
		id, end := numbers[0], 1+slices.Index(numbers[1:], 0)
		if strings.Contains(line, " d ") {
			for _, gone := range numbers[1:end] {
				if _, ok := live[gone]; !ok {
					return nil, fmt.Errorf("%q deletes what is not there", line)
				}
				drat = appendStep(drat, 'd', live[gone])
				delete(live, gone)
			}
			continue
		}
		lemma := clauseOf(numbers[1:end]...)
		if id != lastID+1 || !followsByHints(live, lemma, numbers[end+1:len(numbers)-1]) {
			return nil, fmt.Errorf("%q does not hold", line)
		}
		drat = appendStep(drat, 'a', lemma)
		if len(lemma) == 0 {
			return drat, nil
		}
		live[id], lastID = lemma, id
	}
	return nil, errors.New("there is no empty clause")
}

func followsByHints(live map[int][]cnf.Lit, lemma []cnf.Lit, hints []int) bool {
	if len(hints) > 0 && hints[0] > 0 || len(lemma) == 0 {
		return refutedByHints(live, slices.Clone(lemma), hints)
	}
	groups, partner := map[int][]int{}, 0
	for _, hint := range hints {
		if hint < 0 {
			if -hint <= partner {
				return false
			}
			partner = -hint
			groups[partner] = nil
		} else {
			groups[partner] = append(groups[partner], hint)
		}
	}
	for id, clause := range live {
		if !slices.Contains(clause, lemma[0].Not()) {
			continue
		}
		resolvent := append(slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return l == lemma[0].Not() }), lemma...)
		group, listed := groups[id]
		if !listed || !hasOpposites(resolvent) && !refutedByHints(live, resolvent, group) {
			return false
		}
		delete(groups, id)
	}
	return len(groups) == 0
}

func refutedByHints(live map[int][]cnf.Lit, falseLits []cnf.Lit, hints []int) bool {
	for i, id := range hints {
		clause, ok := live[id]
		open := slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return slices.Contains(falseLits, l) })
		if !ok || len(open) != 1 {
			return ok && len(open) == 0 && i == len(hints)-1
		}
		falseLits = append(falseLits, open[0].Not())
	}
	return false
}

func numbersOf(text string) (numbers []int) {
	for word := range strings.FieldsSeq(text) {
		n, err := strconv.Atoi(word)
		if err != nil {
			panic(err)
		}
		numbers = append(numbers, n)
	}
	return numbers
}

func clauseOf(numbers ...int) (clause []cnf.Lit) {
	for _, n := range numbers {
		clause = append(clause, cnf.FromInt(n))
	}
	return clause
}

func hasOpposites(clause []cnf.Lit) bool {
	return slices.ContainsFunc(clause, func(l cnf.Lit) bool { return slices.Contains(clause, l.Not()) })
}

func appendStep(drat []byte, kind byte, clause []cnf.Lit) []byte {
	drat = append(drat, kind)
	for _, l := range clause {
		drat = binary.AppendUvarint(drat, uint64(l))
	}
	return append(drat, 0)
}

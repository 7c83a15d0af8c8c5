package experiment

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// gaps is the runs that a merge lacks.
type gaps struct {
	count int // of all shards
	// These give the runs to go by the shard's index. Of a missing shard there is no trace.
	missing, unfinished map[int]int
}

func findGaps(r *results, shards []*shardJournal) gaps {
	g := gaps{r.plan.Shard.Count, map[int]int{}, map[int]int{}}
	for index, formulas := range shares(r.plan) {
		begun, left := slices.ContainsFunc(shards, func(s *shardJournal) bool { return s.Plan.Shard.Index == index }), 0
		for _, setup := range r.plan.Setups(formulas...) {
			if r.runs[setup] != nil {
				begun = true
			} else if r.unread[setup.Instance] == "" {
				left++
			}
		}
		if left > 0 && begun {
			g.unfinished[index] = left
		} else if left > 0 {
			g.missing[index] = left
		}
	}
	return g
}

func (g gaps) complete() int { return g.count - len(g.missing) - len(g.unfinished) }

func (g gaps) cautions() (cautions []string) {
	if len(g.missing) > 0 {
		cautions = append(cautions, "Missing: "+g.describe(g.missing)+".")
	}
	if len(g.unfinished) > 0 {
		cautions = append(cautions, "Unfinished: "+g.describe(g.unfinished)+".")
	}
	return cautions
}

// err is nil if there is no gap.
func (g gaps) err() error {
	all := maps.Clone(g.missing)
	maps.Copy(all, g.unfinished)
	if len(all) == 0 {
		return nil
	}
	return fmt.Errorf("the report is incomplete: it awaits %s; run what is left or name its folder, and merge again", g.describe(all))
}

// describe returns a phrase such as "shards 2, 5-7 of 16, with 40 runs to go".
func (g gaps) describe(left map[int]int) string {
	var ranges []string
	var runs, first int
	for _, index := range slices.Sorted(maps.Keys(left)) {
		runs += left[index]
		if left[index-1] == 0 {
			first, ranges = index, append(ranges, strconv.Itoa(index))
		} else {
			ranges[len(ranges)-1] = fmt.Sprintf("%d-%d", first, index)
		}
	}
	return fmt.Sprintf("%s %s of %d, with %d %s to go", plural("shard", len(left)), strings.Join(ranges, ", "), g.count, runs, plural("run", runs))
}

func plural(noun string, n int) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/lasolve/lasolve/internal/system/machine"
	"github.com/lasolve/lasolve/internal/tools/generate"
)

type counts struct {
	Seconds struct{ Wall float64 }
	Work    map[string]int64
	Tree    struct{ Nodes int }
	Base    struct{ Clauses int }
	Sharing struct {
		Offered  int64
		ByRelays int64 `json:"offered_by_relays"`
	}
	Cores []struct{ Seconds map[string]float64 }
}

func readCounts(t *testing.T, path string) (c counts) {
	t.Helper()
	content, _ := os.ReadFile(path)
	if err := json.Unmarshal(content, &c); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestStatisticsSayWhereTimeAndImportsGo(t *testing.T) {
	t.Parallel()
	stats := filepath.Join(t.TempDir(), "stats.json")
	expectAnswer(t, run(t, "", "-np", "2", "-strategy", "portfolio", "-check", "-stats", stats, longRefutation(t, 10)), 20)
	c := readCounts(t, stats)
	if w := c.Work; len(c.Cores) != 2 || w["imports_used"] == 0 || w["imports_used"]+w["imports_subsumed"]+w["imports_satisfied"]+w["imports_short"] > w["imported"] {
		t.Fatalf("got %+v", c)
	}
	for _, core := range c.Cores {
		total := 0.0
		for _, seconds := range core.Seconds {
			total += seconds
		}
		if s := core.Seconds; total > c.Seconds.Wall || min(s["waiting"], s["messages"], s["search"], s["vivify"], s["check"]) == 0 || s["lookahead"] != 0 {
			t.Errorf("in a run of %v s, a core has spent %v", c.Seconds.Wall, s)
		}
	}
}

func TestTheInputIsSearchedWhileItIsSimplified(t *testing.T) {
	t.Parallel()
	stats, satisfiable := filepath.Join(t.TempDir(), "stats.json"), generate.Shuffle(1, generate.Waerden(3, 9, 76))
	expectModel(t, run(t, "", "-np", "3", "-overlap-size", "1", formulaFile(t, satisfiable)), satisfiable)
	// Either the first search answers, or a second follows it.
	for size, overlaps := range map[string]bool{"1": machine.Cores() > 1, "0": false} {
		expectAnswer(t, run(t, "", "-np", "2", "-strategy", "portfolio", "-overlap-size", size, "-stats", stats, formulaFile(t, generate.Multiplier(6))), 20)
		if c := readCounts(t, stats); overlaps != (c.Tree.Nodes == 2 || c.Base.Clauses == 0) {
			t.Errorf("-overlap-size %s: %+v", size, c)
		}
	}
}

// relaysOf returns the joiners that run the relay of a machine, by the socket that they hold.
func relaysOf(joiners ...*background) (owners []*background) {
	sockets, _ := os.ReadFile("/proc/net/unix")
	for _, joiner := range joiners {
		descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", joiner.Process.Pid))
		for _, descriptor := range descriptors {
			target, _ := os.Readlink(descriptor)
			if inode, is := strings.CutPrefix(strings.TrimSuffix(target, "]"), "socket:["); is && regexp.MustCompile(" "+inode+` @lasolve-\d+-relay-`).Match(sockets) {
				owners = append(owners, joiner)
			}
		}
	}
	return owners
}

func TestJoinersOfAMachineShareOneRelayAndOutliveIt(t *testing.T) {
	t.Parallel()
	stats := filepath.Join(t.TempDir(), "stats.json")
	master := coordinate(t, nil, "-strategy", "portfolio", "-stats", stats, formulaFile(t, generate.Shuffle(11, generate.Multiplier(12))))
	args := master.joinArgs("-np", "1")
	owner := startJoiner(t, args...)
	owner.incarnations(1, atWork)
	guest := startJoiner(t, args...)
	orphan := guest.incarnations(1, 5*atWork)[0]
	if got := relaysOf(owner, guest); len(got) != 1 || got[0] != owner {
		t.Errorf("%d joiners run a relay", len(got))
	}
	send(t, owner.Process.Pid, syscall.SIGKILL)
	master.awaitWarning("its connection is gone", 1)
	if still := guest.incarnations(1, stateOf(orphan).ticks+5*atWork)[0]; still != orphan {
		t.Error("the other joiner's incarnation has ended with the relay")
	}
	send(t, master.Process.Pid, syscall.SIGTERM)
	expectAnswer(t, master.finish(), 0)
	if c := readCounts(t, stats); c.Sharing.ByRelays == 0 || c.Sharing.ByRelays == c.Sharing.Offered || c.Work["imported"] == 0 {
		t.Errorf("clauses must come through the relay, and then without it: %+v", c)
	}
}

//go:build packages

package packages

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// On arm64 the compiler fuses a product and a sum into one rounding, unless the
// product stands in a conversion. -deterministic would then differ between machines.
func TestTheSearchRoundsAlikeOnAllMachines(t *testing.T) {
	command := exec.Command("go", "build", "-gcflags=github.com/lasolve/lasolve/engine/...=-S", "../../engine")
	command.Env = append(os.Environ(), "GOARCH=arm64")
	listing, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(listing), "FMULD") {
		t.Fatalf("no listing with products in it: %v\n%.2000s", err, listing)
	}
	// These size a buffer, and draw options for tests.
	harmless := regexp.MustCompile(`cnf/literals\.go|option/option\.go`)
	for _, fused := range regexp.MustCompile(`\((\S+)\)\s+FN?M(?:ADD|SUB)[SD]\s`).FindAllStringSubmatch(string(listing), -1) {
		if !harmless.MatchString(fused[1]) {
			t.Errorf("%s: put the product in float64()", fused[1])
		}
	}
}

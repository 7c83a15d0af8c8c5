package command

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestKeptStatsOpen(t *testing.T) {
	sample, err := os.ReadFile("testdata/stats-1.json")
	if err != nil {
		t.Fatal(err)
	}
	var s stats
	decoder := json.NewDecoder(strings.NewReader(string(sample)))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&s); err != nil || s.Format != statsFormat || s.Input.Clauses == 0 || s.Work.Conflicts == 0 || s.Checkpoint == nil {
		t.Errorf("got %+v, %v", s, err)
	}
}

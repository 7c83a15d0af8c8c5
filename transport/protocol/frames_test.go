package protocol

import (
	"bytes"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/lasolve/lasolve/engine"
	"github.com/lasolve/lasolve/engine/cnf"
	"github.com/lasolve/lasolve/engine/tuning"
	"github.com/lasolve/lasolve/tree"
)

const sampleVars = 9

func samples() []Message {
	at := tree.Position("").Child(3)
	clauses := cnf.Formula{Vars: sampleVars, Lits: []cnf.Lit{2, 5, 0, 19, 0}}
	edges := []engine.Edge{{Constraints: clauses, Name: 70000}}
	batch := Batch{Epoch: 3, Tag: at, Name: 70000, Serial: 4, Clauses: []Clause{{Lits: []cnf.Lit{3, 18}, Glue: 2, From: 300}, {Lits: []cnf.Lit{7}}}}
	credentials := Credentials{ID: 2, LinkKey: []byte("l"), BatchKey: []byte("s")}
	tuned := tuning.Default()
	tuned.NodeConflicts, tuned.ShareFactor, tuned.Modes, tuned.Sweep = 1e12, 1.25, tuning.StableOnly, false
	return []Message{
		&IncarnationConfig{Route: Route{Address: "127.0.0.1:1", Pin: []byte("p")}, Run: "r", Credentials: credentials, MapsBase: true, Memory: 1 << 40},
		&JoinerConfig{Route: Route{Shared: &NATSLogin{User: "u", Key: []byte("k"), TLSFirst: true}}, Token: "t", Count: 3},
		&JoinRequest{Run: "r", Host: "h", CoreSet: "s", Cores: 4, Processes: []Process{{Number: 1, End: "killed"}, {Number: 2}}, Warning: "w", Leaving: true},
		&JoinReply{Run: "r", Ended: true, BaseHash: []byte("h"), BaseSize: 8, Memory: 9, Acknowledged: 2, Grants: []Grant{{Number: 2, Credentials: credentials}}},
		&Chunk{Run: "r", Offset: 1 << 33, Bytes: []byte("b")},
		&Setup{Lockstep: true, Setup: engine.Setup{Base: clauses, Names: make([]cnf.Var, sampleVars+1), Tuning: &tuned, Seed: 1 << 63, Frozen: []cnf.Var{9}, SplitVars: []cnf.Var{}, ExportDepths: 1}},
		&Order{Assignment: 8, Role: engine.Leaf, GiveUp: true, Fresh: 12, Queries: []engine.Query{{Number: 1, Cube: []cnf.Lit{4}}},
			Job: &Job{Position: at, Path: edges, Method: engine.Conquer, Variant: 2, Snapshot: []cnf.Lit{6, 3}, Pool: []Batch{batch}, Serial: 5}},
		&Order{Assignment: 9, Setup: &Setup{Epoch: 3, Grows: true, Setup: engine.Setup{Base: clauses, EasyOnly: true, Assumed: []cnf.Lit{19}, Tuning: new(tuning.Default())}}},
		&batch,
		&Report{Epoch: 3, Failed: []cnf.Lit{4}, Assignment: 8, Position: at, Proof: []byte("a\x02\x00"), Exports: []Batch{batch}, Seen: 3, Children: edges,
			Replies: []engine.Reply{{Number: 1, Model: cnf.Model{2}}, {Number: 2}}, Outcome: engine.Refuted, RefutedDepth: 1, Stats: engine.Stats{Ticks: 1 << 40}},
		&segment{run: "r", sequence: 1, ack: 2, last: true, chunk: []byte("x")},
	}
}

func emptyLike(m Message) Message { return reflect.New(reflect.TypeOf(m).Elem()).Interface().(Message) }

func summed(content []byte) []byte { return appendChecksum(bytes.Clone(content), content) }

func TestNoFlippedBitGoesUnnoticed(t *testing.T) {
	for _, sent := range samples() {
		for bit := range 8 * len(Encode(sent)) {
			frame := Encode(sent)
			if frame[bit/8] ^= 1 << (bit % 8); Decode(frame, emptyLike(sent), sampleVars) == nil {
				t.Errorf("a %s with bit %d flipped is accepted", sent.kind(), bit)
			}
		}
	}
}

func TestMessagesSurviveTheirFrames(t *testing.T) {
	for _, sent := range samples() {
		frame, received := Encode(sent), emptyLike(sent)
		if err := Decode(frame, received, sampleVars); err != nil || !reflect.DeepEqual(sent, received) {
			t.Errorf("sent %+v, received %+v: %v", sent, received, err)
		}
		for size := range len(frame) {
			if Decode(frame[:size], emptyLike(sent), sampleVars) == nil {
				t.Errorf("a %s cut to %d bytes is accepted", sent.kind(), size)
			}
		}
	}
}

func TestBadFramesNameTheirFault(t *testing.T) {
	batch := Encode(&Batch{Clauses: []Clause{{Lits: []cnf.Lit{20}}}})
	for reason, bad := range map[string]struct {
		frame []byte
		into  Message
	}{
		"protocol version 8":   {append([]byte{8}, batch[1:]...), &Batch{}},
		"another kind":         {batch, &Report{}},
		"outside the base":     {batch, &Batch{}},
		"exceeds what is left": {summed([]byte{currentVersion, 0xc6, 0x7f, 0xff, 0xff, 0xff}), &Batch{}},
		"broken step":          {Encode(&Batch{Tag: "abc"}), &Batch{}},
		"out of range":         {Encode(&Report{RefutedDepth: 1}), &Report{}},
		"not closed":           {Encode(&Report{Children: []engine.Edge{{Constraints: cnf.Formula{Lits: []cnf.Lit{2}}}}}), &Report{}},
		"does not lead":        {Encode(&Order{Job: &Job{Position: "abcd"}}), &Order{}},
		"option turn-ticks":    {Encode(&Setup{Setup: engine.Setup{Tuning: &tuning.Tuning{}}}), &Setup{}},
		"follow its end":       {summed(Encode(&Order{})), &Order{}},
	} {
		if err := Decode(bad.frame, bad.into, sampleVars); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range samples() {
		frame := Encode(m)
		content := frame[:len(frame)-checksumSize]
		f.Add(content)
		f.Add(bytes.ReplaceAll(content, []byte{0x91}, []byte{0xdd, 0x7f, 0xff, 0xff, 0xff}))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		frame := summed(content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for _, kind := range samples() {
			m := emptyLike(kind)
			if Decode(frame, m, sampleVars) != nil {
				continue
			}
			if again := emptyLike(kind); Decode(Encode(m), again, sampleVars) != nil || !reflect.DeepEqual(m, again) {
				t.Errorf("%+v changes on a second trip", m)
			}
		}
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20+1000*uint64(len(frame)) {
			t.Errorf("%d bytes allocate %d", len(frame), after.TotalAlloc-before.TotalAlloc)
		}
	})
}

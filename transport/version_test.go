package transport_test

import (
	"strings"
	"testing"
	"time"

	"github.com/lasolve/lasolve/internal/drive/processes"
	"github.com/lasolve/lasolve/transport"
	"github.com/lasolve/lasolve/transport/protocol"
)

func TestAJoinerGivesUpOnAnotherVersion(t *testing.T) {
	token := transport.NewToken()
	joiner := processes.Joiner{Route: protocol.Route{Address: transport.StartForeignMaster(t, token)}, Token: token, Retry: time.Minute, Say: func(message string) { t.Error(message) }}
	if err := joiner.Join(t.Context()); err == nil || !strings.Contains(err.Error(), "protocol version 99") {
		t.Errorf("got %v", err)
	}
}

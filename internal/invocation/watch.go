package invocation

import (
	"github.com/lasolve/lasolve/internal/master"
)

// WatchConfig says how a run is shown while it lasts.
type WatchConfig struct{}

type watch struct{}

func (v *invocation) startWatching() error { _ = v.watch; return nil }

func (v *invocation) watchMaster(*master.Master) func() { return func() {} }

func (v *invocation) stopWatching(result) error { return nil }

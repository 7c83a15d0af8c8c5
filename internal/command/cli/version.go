package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/lasolve/lasolve/internal/version"
)

// revision is the commit. The Makefile sets it through the linker.
var revision string

// Version returns the release, and the commit if the build knows it.
func Version() string {
	if revision != "" {
		return version.Release + "+" + revision
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s+%.7s", version.Release, setting.Value)
			}
		}
	}
	return version.Release
}

func versionAndPlatform() string {
	return fmt.Sprintf("%s (%s, %s/%s)", Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

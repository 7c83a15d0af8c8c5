package main

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/lasolve/lasolve/internal/version"
)

const wheelMetadata = `Metadata-Version: 2.4
Name: lasolve
Version: ` + version.Release + `
Summary: A parallel, incremental SAT solver with the methods of PySAT's Solver
License-Expression: MIT
License-File: LICENSE
License-File: THIRD-PARTY-NOTICES
Requires-Python: >=3.10
`

// wheelPlatforms has the tags by which pip tells where the library loads.
var wheelPlatforms = map[string]string{
	"linux/amd64": "linux_x86_64", "linux/arm64": "linux_aarch64", "darwin/amd64": "macosx_12_0_x86_64", "darwin/arm64": "macosx_12_0_arm64",
}

// writeWheel completes the folder's dist-info, which holds the licences, and packs the folder for this machine.
// The package reaches its library through ctypes, so one wheel serves every version of Python.
func writeWheel(out, folder string) error {
	const name, info = "lasolve-" + version.Release, "lasolve-" + version.Release + ".dist-info/"
	platform, known := wheelPlatforms[runtime.GOOS+"/"+runtime.GOARCH]
	if !known {
		return fmt.Errorf("there is no wheel for %s/%s", runtime.GOOS, runtime.GOARCH)
	}
	tag := "py3-none-" + platform
	add := func(name, text string) error {
		return os.WriteFile(filepath.Join(folder, info, name), []byte(text), 0o644)
	}
	if err := errors.Join(add("METADATA", wheelMetadata), add("WHEEL", "Wheel-Version: 1.0\nGenerator: lasolve\nRoot-Is-Purelib: false\nTag: "+tag+"\n")); err != nil {
		return err
	}
	files, err := readFolder(folder)
	if err != nil {
		return err
	}
	var record string
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if file := files[path]; file.Mode.IsRegular() {
			sum := sha256.Sum256(file.Data)
			record += fmt.Sprintf("%s,sha256=%s,%d\n", path, base64.RawURLEncoding.EncodeToString(sum[:]), len(file.Data))
		}
	}
	if err := add("RECORD", record+info+"RECORD,,\n"); err != nil {
		return err
	}
	return writeArchive(filepath.Join(out, name+"-"+tag+".whl"), folder)
}

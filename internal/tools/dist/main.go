// Command dist does the steps of `make dist` and `make wheel` for which not every system has a tool.
//
//	dist notices PACKAGES     prints the licences of what the packages link, for $GOOS and $GOARCH
//	dist archive OUT FOLDER   packs what is in FOLDER as OUT, a .tar.gz or a .zip
//	dist wheel OUT FOLDER     packs the Python package in FOLDER as a wheel in the folder OUT
//	dist sums FILE...         prints checksums as sha256sum does
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 2 && args[0] == "notices":
		err = writeNotices(os.Stdout, args[1])
	case len(args) == 3 && args[0] == "archive":
		err = writeArchive(args[1], args[2])
	case len(args) == 3 && args[0] == "wheel":
		err = writeWheel(args[1], args[2])
	case len(args) > 1 && args[0] == "sums":
		err = printSums(args[1:])
	default:
		err = errors.New("run make dist or make wheel")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func printSums(paths []string) error {
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		fmt.Printf("%x  %s\n", sha256.Sum256(content), filepath.Base(path))
	}
	return nil
}

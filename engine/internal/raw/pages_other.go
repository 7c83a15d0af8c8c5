//go:build !linux

package raw

func adviseHugePages([]byte) {}

func releasePages([]byte) {}

func populatePages([]byte) {}

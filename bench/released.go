//go:build linux

package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// releasedCommit is release 1.1.
const releasedCommit = "ca2b5b5"

// released returns that release's rdrls, which it builds once from the clone's history and keeps in the user's cache.
func (b *bench) released() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = b.folder
	}
	program := filepath.Join(cache, "rdrls-bench", releasedCommit+"-"+runtime.Version())
	if _, err := os.Stat(program); err == nil || b.err != nil {
		return program
	}
	source := filepath.Join(b.folder, "released")
	b.err = os.Mkdir(source, 0o777)
	root, _ := b.run("git", "rev-parse", "--show-toplevel")
	b.run("git", "-C", strings.TrimSpace(root), "archive", "-o", source+".tar", releasedCommit)
	b.run("tar", "-xf", source+".tar", "-C", source)
	b.run("go", "-C", source, "build", "-o", program, "./cmd/rdrls")
	return program
}

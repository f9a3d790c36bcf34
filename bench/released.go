//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// releasedCommit is release 1.0.0.
const releasedCommit = "1efdddb"

// againstRelease times each algorithm of the first release, then and now. It needs the clone's history.
func (b *bench) againstRelease() {
	source, old := filepath.Join(b.folder, "released"), filepath.Join(b.folder, "rdrls-released")
	if b.err == nil {
		b.err = os.Mkdir(source, 0o777)
	}
	root, _ := b.run("git", "rev-parse", "--show-toplevel")
	b.run("git", "-C", strings.TrimSpace(root), "archive", "-o", source+".tar", releasedCommit)
	b.run("tar", "-xf", source+".tar", "-C", source)
	b.run("go", "-C", source, "build", "-o", old, "./cmd/rdrls")
	b.printf("\nTime over that of release 1.0.0, in the paper's scenario\n")
	for _, group := range []struct {
		trials int // enough for about a second
		names  string
	}{
		{30, "drls r-drls r-drls-nocoop r-drls-dnc r-drls-track rvwc-dlms dlmp"},
		{60, "dlms:mu=0.002 dse-lms dnlms dmcc dhuber"},
		{8, "central-rls dcd-r-drls drls-exchange dcg"},
	} {
		for name := range strings.FieldsSeq(group.names) {
			flags := strings.Fields(fmt.Sprintf("simulate --workers 1 --trials %d --algorithm %s", group.trials, name))
			costs := b.compare(append([]string{old}, flags...), append([]string{filepath.Join(b.folder, "rdrls")}, flags...))
			b.printf("%-28s %5.2f\n", name, costs[1].seconds/costs[0].seconds)
		}
	}
}

//go:build linux

// Command bench prints the speed table of docs/results.md: rdrls against C, NumPy, Octave
// and release 1.1, and how its cost grows. Run it on an idle machine:
//
//	go run ./bench
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
)

// The sizes go last, since a child would count the memory that they take here as its own peak.
const allParts = "paper,languages,algorithms,long,growth,figures,compare,prompt,sizes"

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 3, "how often to time each command at least; the quickest counts")
	only := flag.String("parts", allParts, "which measurements to make")
	flag.Parse()
	b := &bench{rounds: max(1, *rounds)}
	parts := map[string]func(){
		"paper": b.paper, "languages": b.languages, "algorithms": b.algorithms, "long": b.longFilters, "sizes": b.sizes,
		"growth": b.growth, "figures": b.figures, "compare": b.comparison, "prompt": b.prompt,
	}
	for name := range strings.SplitSeq(*only, ",") {
		if parts[name] == nil {
			log.Fatalf("there is no part %q; the parts are %s", name, allParts)
		}
	}
	if b.folder, b.err = os.MkdirTemp("", "rdrls-bench-"); b.err == nil {
		b.run("go", "build", "-o", b.folder, "github.com/rdrls/lab/cmd/rdrls", "github.com/rdrls/lab/cmd/repl")
	}
	b.rdrls = filepath.Join(b.folder, "rdrls")
	b.printf("%s\n\n| Measurement | Figure | Aim |\n|---|---|---|\n", processor())
	for name := range strings.SplitSeq(*only, ",") {
		parts[name]()
	}
	fmt.Print(b.appendix.String())
	if err := errors.Join(b.err, os.RemoveAll(b.folder)); err != nil {
		log.Fatal(err)
	}
}

// Package lab is the root of the module. Import [github.com/rdrls/lab/rdrls] to run experiments.
package lab

import (
	"embed"

	"github.com/rdrls/lab/internal/toolchain"
)

// Only a package at the root can embed the folders beside it. The first two brackets of each pattern
// select datasets, internal, plots and rdrls; the rest takes all that they hold except testdata.
//
//go:embed go.mod go.sum
//go:embed [dipr][adln]*/[^t.]* [dipr][adln]*/t*.go [dipr][adln]*/t[^e]*
var source embed.FS

func init() { toolchain.Source = source }

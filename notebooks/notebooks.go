// Package notebooks holds the bundled Jupyter notebooks, which "rdrls notebook" copies out and opens.
package notebooks

import (
	"embed"
	"io/fs"
)

//go:embed *.ipynb
var files embed.FS

// Files returns the notebooks, each a file in the top folder.
func Files() fs.FS { return files }

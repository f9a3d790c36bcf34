// Package ambient lets a host, such as the prompt or the Jupyter kernel, say
// where figures and progress go, without the library importing it.
package ambient

import (
	"sync/atomic"
	"time"
)

// Progress is how far a run has come. It converts to rdrls.Progress.
type Progress struct {
	Done          float64
	Elapsed, Left time.Duration
	Ended         bool
}

// Picture is a figure on its way to a display.
type Picture struct {
	Title string
	PNG   []byte
	// Width is the width at which to show the PNG, in CSS pixels.
	Width int
	// Text draws the figure in characters.
	Text func(columns, rows int) string
}

// Host receives what running code shows. A nil field leaves the usual behaviour.
type Host struct {
	// Show displays a figure for plots.Show.
	Show func(Picture) error
	// Progress starts one progress display and returns the function that updates it.
	// It serves plots.Progress, and every run that has no Progress of its own.
	Progress func(label string) func(Progress)
}

var host atomic.Pointer[Host]

// Set installs the host for the whole process.
func Set(h Host) { host.Store(&h) }

// Get returns the installed host, or the zero Host.
func Get() Host {
	if h := host.Load(); h != nil {
		return *h
	}
	return Host{}
}

package rdrls

import "math"

// A node has stalled if, for stallWindows windows in a row, its errors were stallRise
// times those of its best window while the bound cut its steps below stallScale.
const (
	stallWindow, stallWindows = 100, 5
	stallRise, stallScale     = 5, 0.05
)

// stallWatch notices a node whose bound has shrunk too far to follow a change. Clipping
// alone shows nothing, since a healthy bound shrinks too. Means of logarithms ignore impulses.
type stallWatch struct {
	samples, windows, stalled  int
	logErrors, logScales, best float64
}

// add takes a sample's error and the factor by which its step was cut, and reports a stall.
func (w *stallWatch) add(e, scale float64) bool {
	if e == 0 {
		return false
	}
	w.logErrors, w.logScales = w.logErrors+math.Log(math.Abs(e)), w.logScales+math.Log(scale)
	if w.samples++; w.samples < stallWindow {
		return false
	}
	level := w.logErrors / stallWindow
	if w.windows++; w.windows == 1 || level < w.best {
		w.best = level
	}
	if level > w.best+math.Log(stallRise) && w.logScales/stallWindow < math.Log(stallScale) {
		w.stalled++
	} else {
		w.stalled = 0
	}
	w.samples, w.logErrors, w.logScales = 0, 0, 0
	return w.stalled == stallWindows
}

const stallWarning = "the errors have stayed over five times their earlier level while the bound held the weights almost still; " +
	"if the system changed, they are out of date, and r-drls-track would follow it"

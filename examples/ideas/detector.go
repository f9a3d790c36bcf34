package main

import "github.com/rdrls/lab/rdrls"

// MedianJump is a change detector for RobustRLS. It resets a node when the median
// of e² in a window, combined over the neighbours, is Rise times that of the window before.
type MedianJump struct {
	Window int     `default:"25" range:"[1,10000]" doc:"samples in a window"`
	Rise   float64 `default:"10" range:"(1,inf)" doc:"growth of the median that means a change"`
}

func (MedianJump) Name() string { return "median-jump" }

func (c MedianJump) Start(net *rdrls.State, gain *rdrls.Gain, bound *rdrls.Bound) func() {
	window, median, before, resetting := net.Window(c.Window), net.PerNode(), net.PerNode(), net.PerNode()
	return func() {
		window.Add(net.SquaredErrors())
		clear(resetting)
		if net.Sample()%c.Window == 0 {
			window.Medians(median)
			net.Combine(median, median)
			for k := range median {
				if before[k] > 0 && median[k] > c.Rise*before[k] {
					resetting[k], bound.Zeta[k] = 1, bound.First[k]
					gain.Restart(k)
				}
			}
			copy(before, median)
		}
		net.Record("resetting", resetting)
	}
}

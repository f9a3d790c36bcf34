package main

import "github.com/rdrls/lab/rdrls"

// Affine mixes a fast and a slow diffusion filter: w = m·fast + (1−m)·slow.
// Each node learns its m by a normalised gradient step on the mixture's error.
type Affine struct {
	Fast float64 `default:"0.1" range:"(0,inf)" doc:"step size of the fast filter"`
	Slow float64 `default:"0.005" range:"(0,inf)" doc:"step size of the slow filter"`
}

func (Affine) Name() string { return "affine" }

func (a Affine) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Build(func(net *rdrls.State) func() {
		fast, slow := net.Part(rdrls.LMS{Mu: a.Fast}), net.Part(rdrls.LMS{Mu: a.Slow})
		m, rest, power := net.PerNode(), net.PerNode(), net.PerNode()
		return func() {
			fastErrors := fast.Errors()
			for k, slowError := range slow.Errors() {
				gap := slowError - fastErrors[k]
				power[k] = 0.9*power[k] + 0.1*gap*gap
				m[k] += 0.01 * (slowError - m[k]*gap) * gap / (power[k] + 1e-3)
				m[k] = max(-0.25, min(m[k], 1.25))
				rest[k] = 1 - m[k]
			}
			w := net.Adapted()
			w.Set(fast.Estimates)
			w.Scale(m)
			w.AddScaled(rest, slow.Estimates)
			net.Record("mix", m)
		}
	}), nil
}

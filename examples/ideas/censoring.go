package main

import (
	"math"

	"github.com/rdrls/lab/rdrls"
)

// Censoring is diffusion LMS in which a node with a small error neither adapts nor sends.
type Censoring struct {
	Mu        float64 `default:"0.02" range:"(0,inf)" doc:"step size"`
	Threshold float64 `default:"0.1" range:"(0,inf)" doc:"smallest error that counts"`
}

func (Censoring) Name() string { return "censoring" }

func (a Censoring) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Build(func(net *rdrls.State) func() {
		size, active := net.PerNode(), net.PerNode()
		return func() {
			for k, e := range net.Errors() {
				size[k], active[k] = a.Mu*e, 1
				if math.Abs(e) < a.Threshold {
					size[k], active[k] = 0, 0
					net.Silence(k)
				}
			}
			net.StepAlong(net.Regressors(), size)
			net.CombineEstimates()
			net.Record("active", active)
		}
	}), nil
}

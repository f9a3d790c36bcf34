package rdrls

import (
	"fmt"
	"strings"
)

// Metric names a measure of error.
type Metric string

// The metrics.
const (
	// MSD is the mean square deviation, ‖w° − w‖², with w from after the sample.
	MSD Metric = "msd"
	// EMSE is the excess mean square error, (uᵀ(w° − w))², with w from before the sample.
	// It is the part of the squared error that is not noise.
	EMSE Metric = "emse"
)

// ParseMetric returns the metric with a name.
func ParseMetric(name string) (Metric, error) {
	if m := Metric(strings.ToLower(name)); m == MSD || m == EMSE {
		return m, nil
	}
	return "", fmt.Errorf("the metric is %q; it must be msd or emse", name)
}

// Measure is one metric of one algorithm, averaged over the trials. Values are linear, not in dB.
type Measure struct {
	// BySample is the mean over the nodes, with sample 1 at index 0, and StdErr its standard error.
	BySample, StdErr []float64
	// Steady is the mean of BySample over the steady span.
	Steady, SteadyStdErr float64
	// ByNode is each node's mean over the steady span.
	ByNode, NodeStdErr []float64
}

// Measure returns the curve's values of a metric. They are empty if it does not have them,
// as with EMSE in a result that release 1.0 saved.
func (c Curve) Measure(metric Metric) Measure {
	switch metric {
	case MSD:
		return Measure{c.MSD, c.StdErr, c.SteadyMSD, c.SteadyStdErr, c.NodeMSD, c.NodeStdErr}
	case EMSE:
		return c.EMSE
	}
	return Measure{}
}

// DB returns the values by sample in decibels.
func (m Measure) DB() []float64 { return Curve{MSD: m.BySample}.DB() }

// MeanDB is as [Curve.MeanDB].
func (m Measure) MeanDB(from, to int) float64 { return Curve{MSD: m.BySample}.MeanDB(from, to) }

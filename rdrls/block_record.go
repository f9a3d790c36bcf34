package rdrls

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/rdrls/lab/rdrls/internal/engine"
)

// The names that have a meaning of their own; see [State.Record].
const boundName, scaleName, resettingName = "bound", "scale", "resetting"

// record is a value that an algorithm records, as it stands at the sample at.
type record struct {
	name, fullName string
	at             int
	skipped        bool // nobody will read it
	mean           float64
	byNode         []float64 // only in a Filter, or if the experiment keeps the nodes' curves
}

// Record notes a value by node under a name. Its mean over the nodes and the trials becomes
// [Curve.Recorded]. Call it at every sample; for an event, give 1 where it happens and 0 elsewhere.
//
// Three names have a meaning: "bound" is a bound on the step, "scale" the factor by which that shortened
// the step, and "resetting" marks the nodes that are being reset. They fill Curve's Bound, Scale, Resetting
// and Resets, and a [Filter] reads "scale" to mark clipped steps and to warn of a stall.
func (net *State) Record(name string, values []float64) {
	net.inStep("Record")
	net.checkByNode("Record", values)
	var rec *record
	if next := net.recordedNow; next < len(net.own) && net.own[next].name == name { // as a rule they come in the same order
		rec = net.own[next]
	} else {
		rec = net.recordNamed(name)
	}
	if rec.at == net.runner.Sample {
		engine.Refuse("%q is recorded twice at one sample; give each value a name of its own", name)
	}
	if rec.at, net.recordedNow = net.runner.Sample, net.recordedNow+1; rec.skipped {
		return
	}
	if rec.mean = net.runner.Mean(values); rec.byNode != nil {
		copy(rec.byNode, values)
	}
	if math.IsNaN(rec.mean) && net.root.nan == nil {
		net.checkNumbers("the recorded value "+strconv.Quote(name), values, 1)
	}
}

func (net *State) recordNamed(name string) *record {
	for _, rec := range net.own {
		if rec.name == name {
			return rec
		}
	}
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		engine.Refuse("Record was given the name %q; give one line of text, such as \"step\"", name)
	}
	if net.runner.Sample > 1 {
		refuseGap(name, 1)
	}
	rec := &record{name: name, fullName: net.prefix + name, skipped: net.site.skipsRecords && name != resettingName}
	if net.site.recordByNode {
		rec.byNode = make([]float64, net.runner.Nodes)
	}
	net.own, net.root.records = append(net.own, rec), append(net.root.records, rec)
	return rec
}

// checkRecords refuses a gap, since a mean over the trials that have a value would mislead.
func (net *State) checkRecords() {
	for n := 0; net.recordedNow < len(net.own) && n < len(net.own); n++ {
		if rec := net.own[n]; rec.at != net.runner.Sample {
			refuseGap(rec.name, net.runner.Sample)
		}
	}
	net.recordedNow = 0
}

func refuseGap(name string, sample int) {
	engine.Refuse("%q is not recorded at sample %d; record it at every sample, with 0 where an event does not happen", name, sample)
}

// recorded returns the record with a name, or nil.
func (net *State) recorded(name string) *record {
	for _, rec := range net.records {
		if rec.fullName == name {
			return rec
		}
	}
	return nil
}

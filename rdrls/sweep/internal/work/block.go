package work

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls"
)

// Block is the outcome of a job. Stored blocks are matched to it by field name.
type Block struct {
	Platform Platform
	Trials   int
	// Steady is the span of the steady-state values.
	Steady rdrls.Span
	// Tallies has one for each of the plan's algorithms.
	Tallies  []Tally
	Warnings []string
}

// Tally is one algorithm's results over some trials.
type Tally struct {
	// Steady is the mean of the trials' steady-state MSD, and Squares the sum of their squared distances from it.
	Steady, Squares float64
	// Curve is the mean MSD at the KeptSamples, and Last at the end of the run.
	Curve    []float64
	Last     float64
	Diverged int
}

// KeptSamples returns the samples up to last at which a tally holds the MSD: each of
// the first 8192, and then one in every 0.025%, so that a long run's block stays small.
func KeptSamples(last int) []int {
	var samples []int
	for sample := 1; sample <= last; sample += max(1, sample/4096) {
		samples = append(samples, sample)
	}
	return samples
}

func blockOf(r *rdrls.Result) Block {
	b := Block{Platform: platformOf(r), Trials: r.Plan.Experiment.Trials, Steady: r.Steady, Warnings: r.Warnings}
	samples := KeptSamples(r.Steady.To)
	for _, c := range r.Curves {
		t := Tally{Steady: c.SteadyMSD, Last: c.MSD[len(c.MSD)-1], Diverged: c.Diverged, Curve: make([]float64, len(samples))}
		if b.Trials > 1 {
			t.Squares = c.SteadyStdErr * c.SteadyStdErr * float64(b.Trials) * float64(b.Trials-1)
		}
		for j, sample := range samples {
			t.Curve[j] = c.MSD[sample-1]
		}
		b.Tallies = append(b.Tallies, t)
		// These count one block's trials. The sweep words them again for all.
		b.Warnings = slices.DeleteFunc(b.Warnings, func(w string) bool {
			return strings.HasPrefix(w, c.Name+" diverged in ") || strings.HasPrefix(w, c.Name+" ends ")
		})
	}
	return b
}

// Fits reports whether the block has the shape that a job of the plan yields.
func (b Block) Fits(job Job, plan rdrls.Plan) bool {
	if b.Trials != job.Trials || len(b.Tallies) != len(plan.Algorithms) || b.Steady.From < 1 || b.Steady.From > b.Steady.To || b.Steady.To > plan.Experiment.Iterations {
		return false
	}
	length := len(KeptSamples(b.Steady.To))
	return !slices.ContainsFunc(b.Tallies, func(t Tally) bool { return len(t.Curve) != length })
}

// Seal encodes the block under a checksum that also covers owner, which says whose block it is.
func (b Block) Seal(owner string) []byte {
	var body bytes.Buffer
	_ = gob.NewEncoder(&body).Encode(b) // a Buffer never fails, and gob takes every field
	return append(checksum(owner, body.Bytes()), body.Bytes()...)
}

// Unseal decodes what Seal returned for the same owner.
func Unseal(data []byte, owner string) (b Block, err error) {
	if len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], checksum(owner, data[sha256.Size:])) {
		return b, errors.New("the block is damaged")
	}
	err = gob.NewDecoder(bytes.NewReader(data[sha256.Size:])).Decode(&b)
	return b, err
}

func checksum(owner string, body []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(owner + "\n"))
	hash.Write(body)
	return hash.Sum(nil)
}

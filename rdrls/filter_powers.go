package rdrls

import (
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
)

// How many of a node's samples go into the estimate of its powers.
const (
	fewestSamples  = 4
	liveSamples    = 16
	previewSamples = 200
)

// power estimates a mean square that a wild value cannot move far: the largest
// twentieth of the non-zero squares, and at least one, count as the mean of the others.
type power struct {
	largest []float64 // ascending
	rest    float64
	count   int // of non-zero values
}

func (p *power) add(parts []float64) {
	square := dot(parts, parts)
	if square == 0 {
		return
	}
	p.count++
	at, _ := slices.BinarySearch(p.largest, square)
	if p.largest = slices.Insert(p.largest, at, square); len(p.largest) > previewSamples/20+2 {
		p.rest += p.largest[0]
		p.largest = slices.Delete(p.largest, 0, 1)
	}
}

// total is the sum of the squares so counted, or 0 if there are too few to tell which is wild.
func (p *power) total() float64 {
	if p.count < fewestSamples {
		return 0
	}
	kept := len(p.largest) - min(p.count/20+1, len(p.largest)-1)
	others := p.count - (len(p.largest) - kept)
	return (p.rest + engine.Sum(p.largest[:kept])) / float64(others) * float64(p.count)
}

// powerEstimate estimates one node's σ_d² and σ_u². Each tap has its own power,
// because a delay line carries a wild input through every one.
type powerEstimate struct {
	samples  int
	measured power
	taps     []power
}

// add takes d as one number, or as two for complex data.
func (p *powerEstimate) add(u, d []float64) {
	if dot(u, u) == 0 {
		return
	}
	if p.taps == nil {
		p.taps = make([]power, len(u)/len(d))
	}
	p.samples++
	p.measured.add(d)
	for j := range p.taps {
		p.taps[j].add(u[j*len(d):][:len(d)])
	}
}

// powers are both 0 while there is too little to go on.
func (p *powerEstimate) powers() (measured, input float64) {
	for j := range p.taps {
		input += p.taps[j].total() / float64(len(p.taps))
	}
	if measured = p.measured.total(); measured == 0 || input == 0 {
		return 0, 0
	}
	return measured / float64(p.samples), input / float64(p.samples)
}

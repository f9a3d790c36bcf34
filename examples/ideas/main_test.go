package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rdrls/lab/rdrls"
)

func floor(c rdrls.Curve) float64     { return rdrls.DB(c.SteadyMSD) }
func afterFlip(c rdrls.Curve) float64 { return c.MeanDB(1651, 1700) }

// wantBestOfBoth checks that an idea is nearer to the better of two algorithms, both in floor and in tracking.
func wantBestOfBoth(t *testing.T, idea, quick, precise rdrls.Algorithm) rdrls.Curve {
	curves := run(idea, quick, precise).Curves
	for name, db := range map[string]func(rdrls.Curve) float64{"floor": floor, "error after the flip": afterFlip} {
		if got, a, b := db(curves[0]), db(curves[1]), db(curves[2]); !(got < (a+b)/2) || math.Abs(a-b) < 6 {
			t.Errorf("its %s is %.1f dB, and those of the two are %.1f and %.1f dB", name, got, a, b)
		}
	}
	return curves[0]
}

func TestAffineHasTheBestOfItsFilters(t *testing.T) {
	if c := wantBestOfBoth(t, Affine{}, rdrls.LMS{Mu: 0.1}, rdrls.LMS{Mu: 0.005}); c.Sent != 16 {
		t.Errorf("it sends %v numbers, want two estimates of 8", c.Sent)
	}
}

func TestForgettingHasTheBestOfItsFactors(t *testing.T) {
	wantBestOfBoth(t, Forgetting{}, rdrls.RLS{Lambda: 0.8}, rdrls.RLS{Lambda: 0.998})
}

func TestCensoringSendsOnlyWhenActive(t *testing.T) {
	c := run(Censoring{}).Curves[0]
	if want := 8 * stat.Mean(c.Recorded["active"], nil); math.Abs(c.Sent-want) > 1e-9 || floor(c) > -25 {
		t.Errorf("it sends %v numbers, want %v, and settles at %.1f dB", c.Sent, want, floor(c))
	}
	// In steady state the error is the noise, which is beyond one standard deviation 32% of the time.
	if active := stat.Mean(c.Recorded["active"][1000:1500], nil); math.Abs(active-0.32) > 0.03 {
		t.Errorf("%.2f of the nodes are active", active)
	}
}

func TestTheDetectorResetsOnceForTheFlip(t *testing.T) {
	curves := run(rdrls.RobustRLS{Control: MedianJump{}}, rdrls.RobustRLS{}).Curves
	if own := curves[0]; own.Resets != 10 || own.Resetting[1524] != 1 || afterFlip(own) > -20 || afterFlip(curves[1]) < 0 {
		t.Errorf("%d resets in 10 trials; %.1f dB after the flip, against %.1f", own.Resets, afterFlip(own), afterFlip(curves[1]))
	}
}

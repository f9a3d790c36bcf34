package rdrls_test

import (
	"math"
	"slices"
	"testing"

	"github.com/rdrls/lab/rdrls"
)

func TestTopologies(t *testing.T) {
	for name, c := range map[string]struct {
		network           *rdrls.Network
		edges, components int
		neighborsOfFirst  []int
	}{
		"ring":       {must(rdrls.Ring(7, 2)), 14, 1, []int{0, 1, 2, 5, 6}},
		"tiny ring":  {must(rdrls.Ring(2, 5)), 1, 1, []int{0, 1}},
		"complete":   {must(rdrls.Complete(6)), 15, 1, []int{0, 1, 2, 3, 4, 5}},
		"one node":   {must(rdrls.Complete(1)), 0, 1, []int{0}},
		"grid":       {must(rdrls.Grid(3, 4)), 17, 1, []int{0, 1, 4}},
		"repeats":    {must(rdrls.FromEdges(4, [][2]int{{1, 0}, {0, 1}, {0, 0}})), 1, 3, []int{0, 1}},
		"adjacency":  {must(rdrls.FromAdjacency([][]float64{{1, 0, 0.5}, {0, 0, 0}, {2, 0, 0}})), 1, 2, []int{0, 2}},
		"no chance":  {must(rdrls.ErdosRenyi(5, 0, 1)), 0, 5, []int{0}},
		"all chance": {must(rdrls.ErdosRenyi(5, 1, 1)), 10, 1, []int{0, 1, 2, 3, 4}},
	} {
		if n := c.network; len(n.Edges()) != c.edges || n.Components() != c.components || !slices.Equal(n.Neighbors(0), c.neighborsOfFirst) {
			t.Errorf("%s: %v in %d parts, whose first node has the neighbours %v", name, n, n.Components(), n.Neighbors(0))
		}
	}
}

func TestRandomGeometricLinksExactlyTheClosePairs(t *testing.T) {
	n := must(rdrls.RandomGeometric(300, 0.11, 4))
	positions := n.Positions()
	for a, p := range positions {
		var want []int
		for b, q := range positions {
			if math.Hypot(p[0]-q[0], p[1]-q[1]) <= 0.11 {
				want = append(want, b)
			}
		}
		if !slices.Equal(n.Neighbors(a), want) {
			t.Fatalf("node %d has the neighbours %v, want %v", a, n.Neighbors(a), want)
		}
	}
}

func TestErdosRenyiLinksEachPairEquallyOften(t *testing.T) {
	const draws, p = 4000, 0.3
	counts := map[[2]int]float64{}
	for seed := range uint64(draws) {
		for _, edge := range must(rdrls.ErdosRenyi(5, p, seed)).Edges() {
			counts[edge]++
		}
	}
	wantClose(t, "the number of pairs seen", float64(len(counts)), 10, 0)
	for _, count := range counts {
		wantClose(t, "a pair's share", count/draws, p, 4*math.Sqrt(p*(1-p)/draws))
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadNetworksAreRefused(t *testing.T) {
	for want, err := range map[string]error{
		"nodes is 0; it must be in [1, 10000000]": errorOf(rdrls.FromEdges(0, nil)),
		"nodes is -3":                  errorOf(rdrls.Complete(-3)),
		"outside [0, 2]":               errorOf(rdrls.FromEdges(3, [][2]int{{1, 3}})),
		"must be square":               errorOf(rdrls.FromAdjacency([][]float64{{0, 1}, {1}})),
		"must be symmetric":            errorOf(rdrls.FromAdjacency([][]float64{{0, 1}, {0, 0}})),
		"holds NaN":                    errorOf(rdrls.FromAdjacency([][]float64{{math.NaN()}})),
		"reach is 0":                   errorOf(rdrls.Ring(5, 0)),
		"columns is -1":                errorOf(rdrls.Grid(1, -1)),
		"probability is 1.5":           errorOf(rdrls.ErdosRenyi(5, 1.5, 1)),
		"radius is NaN":                errorOf(rdrls.RandomGeometric(5, math.NaN(), 1)),
		"5e+11 links":                  errorOf(rdrls.Complete(1_000_000)),
		"there are 1 positions for 3":  errorOf(must(rdrls.Complete(3)).WithPositions([][2]float64{{0, 0}})),
		"position 0 is [+Inf 0]; it m": errorOf(rdrls.FromPositions([][2]float64{{math.Inf(1), 0}}, 1)),
	} {
		wantError(t, err, want)
	}
}

package datasets

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// scales holds, for each node, the size of d and then of each input. Nil stands for sizes of 1.
//
// Nodes share one model, so their weights must all be scaled alike. A signal that is predicted from
// its own past can have a size at each node; any other column has one size for the whole network.
type scales [][]float64

func (r *Recording) findScales(ctx context.Context, nodes []int) (scales, error) {
	groups := 1
	if r.ar > 0 {
		groups = len(nodes)
	}
	width := r.samples.Width
	pools := makeRows(groups, width, pool{room: max(64, min(4096, 1<<23/(groups*width)))})
	rng := rand.New(rand.NewPCG(1, 1))
	err := r.each(ctx, nodes, nil, func(now *frame) error {
		for k, own := range now.own {
			for c := range width {
				pools[k%groups][c].add(size(now.value(own, c)), rng)
			}
		}
		return nil
	})
	all := make(scales, len(nodes))
	for k := range all {
		if all[k] = all[0]; k < groups {
			all[k] = make([]float64, width)
			for c, p := range pools[k] {
				all[k][c] = p.rms()
			}
		}
	}
	return all, err
}

// pool keeps a fair sample of the sizes that are usable and not zero.
type pool struct {
	sizes      []float64
	room, seen int
}

func (p *pool) add(size float64, rng *rand.Rand) {
	if size == 0 || isUnusable(size) {
		return
	}
	if p.seen++; len(p.sizes) < p.room {
		p.sizes = append(p.sizes, size)
	} else if at := rng.IntN(p.seen); at < p.room {
		p.sizes[at] = size
	}
}

// rms first cuts the largest twentieth down to the rest, so that impulses do not decide it.
func (p pool) rms() float64 {
	if len(p.sizes) == 0 {
		return 1
	}
	slices.Sort(p.sizes)
	most, squares := p.sizes[len(p.sizes)*19/20], 0.0
	for _, size := range p.sizes {
		share := min(1, size/most)
		squares += share * share
	}
	return most * math.Sqrt(squares/float64(len(p.sizes)))
}

func size(z complex128) float64 {
	if imag(z) == 0 {
		return math.Abs(real(z))
	}
	return cmplx.Abs(z)
}

// times keeps a real number real even if it is not finite, which a complex product would not.
func times(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }

// divide appends a node's values in units of their sizes. A value that is too large to use stays so.
func (s scales) divide(out []float64, node int, values []float64, parts int) []float64 {
	for at, value := range values {
		if !isUnusable(value) {
			value /= s[node][at/parts]
		}
		out = append(out, value)
	}
	return out
}

// ofD returns the size of a node's d.
func (s scales) ofD(node int) float64 {
	if s == nil {
		return 1
	}
	return s[node][0]
}

// ofWeight returns what turns a weight on the scaled values into one on the original values.
func (s scales) ofWeight(node, tap int) float64 {
	if s == nil || len(s[node]) == 1 {
		return 1
	}
	inputs := s[node][1:]
	return s[node][0] / inputs[tap%len(inputs)]
}

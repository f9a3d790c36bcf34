package rdrls

import (
	"github.com/rdrls/lab/rdrls/internal/kernel"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// RVWC is diffusion LMS with robust variable weighting coefficients, "rvwc-dlms".
// It is a reconstruction from the description and parameters in arXiv 1812.09985;
// the original (Ahn et al., 2017) was not available.
//
// Nothing adapts before sample L. From then on each node tracks the variance of its errors,
//
//	m = 1.483·(1 + 5/(L−1))·median of the last L values of e²
//	σ² ← m at sample L, afterwards λσ² + (1−λ)m
//
// and is clean if e² ≤ α²σ². With a(l,k) the weights c(l,k) of the clean
// neighbours, rescaled to sum to 1,
//
//	ψ_k = w_k + μ Σ a(l,k)·u_l·(d_l − u_lᵀw_k);  w_k ← Σ a(l,k)·ψ_l
//
// A node with no clean neighbour, itself included, keeps its estimate.
type RVWC struct {
	// Mu is the step size μ. Zero means 0.03.
	Mu float64 `default:"0.03" range:"(0,inf)" doc:"step size"`
	// Window is L. Zero means 16.
	Window int `default:"16" range:"[2,10000]" doc:"samples in the median"`
	// Alpha is the threshold α, in standard deviations. Zero means 2.58.
	Alpha float64 `default:"2.58" range:"(0,inf)" doc:"threshold in standard deviations"`
	// Lambda is the variance's memory λ. Zero means 0.98.
	Lambda float64 `default:"0.98" range:"(0,1]" doc:"memory of the error variance"`
}

// Name returns "rvwc-dlms".
func (RVWC) Name() string { return "rvwc-dlms" }

// Start implements [Algorithm].
func (a RVWC) Start(setup Setup) (Update, error) {
	a, err := param.Resolve(a)
	return Update{
		matrices:         2 * float64(a.Window) / float64(setup.Taps*setup.Taps),
		fixedCooperation: "it picks its neighbours anew at each sample, for both adapting and combining",
		build:            a.build,
	}, err
}

type rvwc struct {
	RVWC
	r *runner
	// recent holds each node's last L values of e² in a ring, and sorted the
	// same values laid out for Slide. Both start as zeros.
	recent, sorted   []float64
	slot, seen       []int
	leaving, arrived []float64
	variance         []float64
	clean            []float64 // 1 or 0
	size             []float64
	trusted          kernel.Links
}

func (a RVWC) build(r *runner) stepper {
	v := &rvwc{
		RVWC: a, r: r, recent: make([]float64, a.Window*r.nodes), sorted: kernel.Aligned(a.Window * r.padded),
		slot: make([]int, r.nodes), seen: make([]int, r.nodes), leaving: r.perNode(), arrived: r.perNode(),
		variance: r.perNode(), clean: r.perNode(), size: r.perNode(),
		trusted: kernel.Links{Start: r.mix.Start, From: r.mix.From, Weight: make([]float64, len(r.mix.From))},
	}
	return stepper{inspect: v.judge, adapt: v.adapt, links: &v.trusted}
}

// judge decides which nodes are clean.
func (v *rvwc) judge(s span) {
	r := v.r
	for k := s.lo; k < s.hi; k++ {
		oldest := &v.recent[k*v.Window+v.slot[k]]
		v.leaving[k] = *oldest
		if !r.missing[k] {
			*oldest = r.e[k] * r.e[k]
			v.seen[k]++
			if v.slot[k]++; v.slot[k] == v.Window {
				v.slot[k] = 0
			}
		}
		v.arrived[k] = *oldest
	}
	r.kernels.Slide(v.sorted[s.lo:], v.leaving[s.lo:s.end], v.arrived[s.lo:s.end], v.Window, r.padded)

	below, above := v.sorted[(v.Window-1)/2*r.padded:], v.sorted[v.Window/2*r.padded:]
	factor := 1.483 * (1 + 5/float64(v.Window-1)) / 2
	for k := s.lo; k < s.hi; k++ {
		v.clean[k], v.size[k] = 0, 0
		if r.missing[k] || v.seen[k] < v.Window {
			continue
		}
		m := factor * (below[k] + above[k])
		if v.seen[k] > v.Window {
			m = v.Lambda*v.variance[k] + (1-v.Lambda)*m
		}
		v.variance[k], v.size[k] = m, v.Mu
		if v.arrived[k] <= v.Alpha*v.Alpha*m {
			v.clean[k] = 1
		}
	}
}

func (v *rvwc) adapt(s span) {
	r, clean := v.r, v.clean
	for k := s.lo; k < s.hi; k++ {
		first, end := r.mix.Start[k], r.mix.Start[k+1]
		from, rule, trusted := r.mix.From[first:end], r.mix.Weight[first:end], v.trusted.Weight[first:end]
		total := 0.0
		for j, l := range from {
			trusted[j] = rule[j] * clean[l]
			total += trusted[j]
		}
		if total == 0 {
			self, _ := r.network.link(k, k)
			v.trusted.Weight[self], v.size[k] = 1, 0
			continue
		}
		scale := 1 / total
		for j := range trusted {
			trusted[j] *= scale
		}
	}
	r.kernels.Gradient(r.psi.data, r.w.data, r.u.data, r.d, &v.trusted, s.lo, s.hi, r.stride)
	r.stepAlong(s, r.psi.data, v.size)
}

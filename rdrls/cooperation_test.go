package rdrls_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// cooperationMatrix holds c(l,k) in row k, so that combining is a product with it.
func cooperationMatrix(network *rdrls.Network, rule rdrls.Rule) *mat.Dense {
	c := mat.NewDense(network.Nodes(), network.Nodes(), nil)
	for k, weights := range rule.Weights(network) {
		for j, l := range network.Neighbors(k) {
			c.Set(k, l, weights[j])
		}
	}
	return c
}

func cooperationRows(w *mat.Dense) [][]float64 {
	return slices.Collect(slices.Chunk(w.RawMatrix().Data, w.RawMatrix().Cols))
}

// cooperationSteps returns each node's step from its row of w.
type cooperationSteps func(w *mat.Dense, u [][]float64, d []float64) *mat.Dense

func cooperationLMS(w *mat.Dense, u [][]float64, d []float64) *mat.Dense {
	steps := mat.DenseCopyOf(w)
	for k := range u {
		floats.ScaleTo(steps.RawRowView(k), 0.015*(d[k]-floats.Dot(u[k], w.RawRowView(k))), u[k])
	}
	return steps
}

func cooperationRLS() cooperationSteps {
	var nodes []normalEquations
	return func(w *mat.Dense, u [][]float64, d []float64) *mat.Dense {
		steps := mat.DenseCopyOf(w)
		for k := range u {
			if k == len(nodes) {
				nodes = append(nodes, newNormalEquations(len(u[k]), 10))
			}
			nodes[k].forget(0.995)
			nodes[k].b.Zero()
			nodes[k].add(1, u[k], d[k]-floats.Dot(u[k], w.RawRowView(k)))
			steps.SetRow(k, nodes[k].solve(nodes[k].b))
		}
		return steps
	}
}

func TestCooperationFormsMatchTheirMatrixRecursions(t *testing.T) {
	x, s := baselineData(60)
	c := cooperationMatrix(x.Network, rdrls.Uniform{})
	for _, cooperation := range []rdrls.Cooperation{rdrls.AdaptThenCombine, rdrls.CombineThenAdapt, rdrls.Consensus} {
		for algorithm, steps := range map[rdrls.Algorithm]cooperationSteps{rdrls.LMS{}: cooperationLMS, rdrls.RLS{Delta: 10}: cooperationRLS()} {
			w := mat.NewDense(7, 5, nil)
			for i := range s.D {
				var between mat.Dense
				switch cooperation {
				case rdrls.CombineThenAdapt:
					between.Mul(c, w)
					w.Add(&between, steps(&between, s.U[i], s.D[i]))
				case rdrls.Consensus:
					between.Mul(c, w)
					w.Add(&between, steps(w, s.U[i], s.D[i]))
				default:
					between.Add(w, steps(w, s.U[i], s.D[i]))
					w.Mul(c, &between)
				}
			}
			variant := rdrls.Variant{Algorithm: algorithm, Cooperation: cooperation, Rule: rdrls.Uniform{}}
			onEveryKernel(t, func(t *testing.T) {
				wantClose(t, variant.Name()+": the gap", largestGap(filterAll(t, x.Network, variant, s).Weights(), cooperationRows(w)), 0, 1e-10)
			})
		}
	}
}

// One estimate passed round the nodes is one node fed all their samples in turn.
func TestCooperationIncrementalIsOneFilterOverAllSamples(t *testing.T) {
	x, s := baselineData(40)
	s.D[7][2] = math.NaN()
	onEveryKernel(t, func(t *testing.T) {
		for _, algorithm := range []rdrls.Algorithm{rdrls.LMS{}, rdrls.SignErrorLMS{}, rdrls.NLMS{}, rdrls.LMP{}, rdrls.MCC{}, rdrls.Huber{}} {
			lone, want := must(rdrls.NewFilter(must(rdrls.Complete(1)), 5, algorithm)), make([][]float64, 7)
			for i := range s.D {
				for k := range want {
					must(lone.Step(s.U[i][k:k+1], s.D[i][k:k+1]))
					want[k] = lone.Weights()[0]
				}
			}
			got := filterAll(t, x.Network, rdrls.Variant{Algorithm: algorithm, Cooperation: rdrls.Incremental}, s).Weights()
			wantClose(t, algorithm.Name()+": the gap", largestGap(got, want), 0, 1e-12)
		}
	})
}

// The neighbourhoods of this graph have 3, 3, 4, 3 and 2 nodes.
func TestCooperationRulesOnAWorkedGraph(t *testing.T) {
	network := must(rdrls.FromEdges(5, [][2]int{{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}}))
	for rule, twelfths := range map[rdrls.Rule][][]float64{
		rdrls.Metropolis{}:     {{5, 4, 3}, {4, 5, 3}, {3, 3, 3, 3}, {3, 5, 4}, {4, 8}},
		rdrls.Uniform{}:        {{4, 4, 4}, {4, 4, 4}, {3, 3, 3, 3}, {4, 4, 4}, {6, 6}},
		rdrls.Laplacian{}:      {{6, 3, 3}, {3, 6, 3}, {3, 3, 3, 3}, {3, 6, 3}, {3, 9}},
		rdrls.RelativeDegree{}: {{3.6, 3.6, 4.8}, {3.6, 3.6, 4.8}, {36. / 13, 36. / 13, 48. / 13, 36. / 13}, {16. / 3, 4, 8. / 3}, {7.2, 4.8}},
		rdrls.NoCooperation{}:  {{12, 0, 0}, {0, 12, 0}, {0, 0, 12, 0}, {0, 12, 0}, {0, 12}},
	} {
		for _, row := range twelfths {
			floats.Scale(1./12, row)
		}
		wantClose(t, fmt.Sprintf("%T: the gap", rule), largestGap(twelfths, rule.Weights(network)), 0, 1e-15)
	}
}

func TestCooperationAdaptiveRuleMatchesItsEquations(t *testing.T) {
	x, s := baselineData(100)
	w, gamma := mat.NewDense(7, 5, nil), mat.NewDense(7, 7, nil)
	for i := range s.D {
		psi, c := cooperationLMS(w, s.U[i], s.D[i]), mat.NewDense(7, 7, nil)
		psi.Add(psi, w)
		for k := range 7 {
			for _, l := range x.Network.Neighbors(k) {
				gamma.Set(k, l, 0.8*gamma.At(k, l)+0.2*math.Pow(floats.Distance(psi.RawRowView(l), w.RawRowView(k), 2), 2))
				c.Set(k, l, 1/gamma.At(k, l))
			}
			floats.Scale(1/floats.Sum(c.RawRowView(k)), c.RawRowView(k))
		}
		w.Mul(c, psi)
	}
	onEveryKernel(t, func(t *testing.T) {
		got := filterAll(t, x.Network, rdrls.Variant{Algorithm: rdrls.LMS{}, Rule: rdrls.Adaptive{Nu: 0.2}}, s).Weights()
		wantClose(t, "the gap", largestGap(got, cooperationRows(w)), 0, 1e-11)
	})
}

func TestCooperationAdaptiveRuleShunsANoisyNode(t *testing.T) {
	x := small()
	noise := slices.Repeat(rdrls.PerNodeNoise{rdrls.Gaussian{Variance: 0.01}}, 7)
	noise[0] = rdrls.Gaussian{Variance: 10}
	x.Noise, x.Iterations = noise, 3000
	curves := must(x.Run(t.Context(), rdrls.LMS{}, rdrls.Variant{Algorithm: rdrls.LMS{}, Rule: rdrls.Adaptive{}})).Curves
	// Ignoring it fully would gain 10·log10((10.06/49)/(0.06/36)) = 21 dB.
	if gain := rdrls.DB(curves[0].SteadyMSD / curves[1].SteadyMSD); !(gain > 15) {
		t.Errorf("the adaptive rule gains %.1f dB over Metropolis, want over 15", gain)
	}
}

// A node whose sample is missing has ψ = w, and so looks the most trustworthy of all.
func TestCooperationAdaptiveRuleKeepsASilentNodeLearning(t *testing.T) {
	for _, silentFrom := range []int{0, 20} {
		x := small()
		x.Noise, x.Iterations = rdrls.Gaussian{Variance: 0.01}, 3000
		s := must(x.Samples())
		for _, d := range s.D[silentFrom:] {
			d[1], d[2] = math.NaN(), math.NaN()
		}
		got := filterAll(t, x.Network, rdrls.Variant{Algorithm: rdrls.LMS{}, Rule: rdrls.Adaptive{}}, s).Weights()
		wantClose(t, fmt.Sprintf("with two linked nodes silent from sample %d, the error", silentFrom+1), largestGap(got, slices.Repeat([][]float64{x.Target}, 7)), 0, 0.03)
	}
}

func TestCooperationWithEveryLinkDownIsNone(t *testing.T) {
	for _, algorithm := range allAlgorithms() {
		if name := algorithm.Name(); name == "central-rls" || name == "r-drls-nocoop" {
			continue
		}
		x := small()
		want := must(x.Run(t.Context(), rdrls.Variant{Algorithm: algorithm, Rule: rdrls.NoCooperation{}})).Curves[0]
		// Halves and quarters sum to exactly 1, so DCD's choices cannot differ by rounding.
		x.Network, x.Rule, x.LinkFailure = must(rdrls.FromEdges(7, [][2]int{{0, 1}, {2, 3}, {3, 4}, {3, 5}, {5, 6}})), rdrls.Laplacian{}, 1
		got := must(x.Run(t.Context(), algorithm)).Curves[0]
		wantClose(t, algorithm.Name()+": the ratio of MSDs", got.SteadyMSD/want.SteadyMSD, 1, 1e-12)
	}
}

// cooperationProbe shows the weights in force: it sets ψ_k to the k-th unit vector, so w_k is c(·,k).
type cooperationProbe struct{ seen *[][]float64 }

func (cooperationProbe) Name() string { return "probe" }

func (p cooperationProbe) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Adapt(func(node int, w, _ []float64, _ float64) {
		*p.seen = append(*p.seen, slices.Clone(w))
		clear(w)
		w[node] = 1
	}), nil
}

func TestCooperationLinksFailBothWaysAtTheGivenRate(t *testing.T) {
	const samples, chance = 4000, 0.3
	x := small()
	x.Target, x.Iterations, x.Trials, x.LinkFailure, x.Rule = rdrls.RandomTarget(7, 1), samples+1, 1, chance, rdrls.RelativeDegree{}
	var seen [][]float64
	must(x.Run(t.Context(), cooperationProbe{&seen}))
	intact, edges := cooperationMatrix(x.Network, x.Rule), x.Network.Edges()
	failures, together, again := make([]float64, len(edges)), 0.0, 0.0
	wasDown := false
	for c := range slices.Chunk(seen[7:], 7) {
		want, down := mat.DenseCopyOf(intact), make([]bool, len(edges))
		for j, edge := range edges {
			if down[j] = c[edge[0]][edge[1]] == 0; down[j] {
				failures[j]++
				for _, end := range [][2]int{edge, {edge[1], edge[0]}} {
					want.Set(end[0], end[0], want.At(end[0], end[0])+want.At(end[0], end[1]))
					want.Set(end[0], end[1], 0)
				}
			}
		}
		if gap := largestGap(c, cooperationRows(want)); !(gap < 1e-15) {
			t.Fatalf("with the links %v down the weights are %v, want %v", down, c, cooperationRows(want))
		}
		if down[0] && down[1] {
			together++
		}
		if down[0] && wasDown {
			again++
		}
		wasDown = down[0]
	}
	spread := 4 * math.Sqrt(chance*(1-chance)/samples)
	for j, count := range failures {
		wantClose(t, fmt.Sprint("the failure rate of link ", edges[j]), count/samples, chance, spread)
	}
	wantClose(t, "the rate of two links failing together", together/samples, chance*chance, spread)
	wantClose(t, "the rate of a link failing twice running", again/samples, chance*chance, spread)
}

// Every algorithm, cooperation and rule either composes and converges, or is refused for a stated reason.
func TestCooperationEveryMixConvergesOrIsRefused(t *testing.T) {
	x := small()
	x.Noise, x.Iterations, x.Trials = rdrls.Gaussian{Variance: 0.01}, 1000, 1
	lmsType := []string{"dlms", "dse-lms", "dnlms", "dlmp", "dmcc", "dhuber"}
	others := []string{"drls", "r-drls", "r-drls-dnc", "r-drls-track", "dcd-r-drls", "drls-exchange", "dcg", "rvwc-dlms", "central-rls"}
	for _, name := range slices.Concat(lmsType, others) {
		for _, cooperation := range []string{"atc", "cta", "consensus", "incremental"} {
			for _, rule := range []string{"", ":rule=uniform", ":rule=relative-degree", ":rule=laplacian", ":rule=adaptive"} {
				adaptive := strings.HasSuffix(rule, "adaptive")
				refused := cooperation == "incremental" && (rule != "" || !slices.Contains(lmsType, name)) ||
					cooperation == "consensus" && (adaptive || name == "dcg") ||
					name == "rvwc-dlms" && (cooperation != "atc" || adaptive) ||
					name == "central-rls" && (cooperation != "atc" || rule != "")
				mix := name + ":cooperation=" + cooperation + rule
				result, err := x.Run(t.Context(), must(rdrls.ParseAlgorithm(mix)))
				if refused != (err != nil) {
					t.Errorf("%s: got the error %v, want a refusal: %v", mix, err, refused)
				} else if !refused && !(rdrls.DB(result.Curves[0].SteadyMSD) < -20) {
					t.Errorf("%s settles at %.1f dB, want under -20", mix, rdrls.DB(result.Curves[0].SteadyMSD))
				}
			}
		}
	}
}

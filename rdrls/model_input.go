package rdrls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/random"
)

// Node tells an input or noise model which node of a trial it serves.
type Node struct {
	// Index counts from 0, and is below Nodes.
	Index, Nodes int
	// Taps is the regressor's length, M.
	Taps int
	// Rand belongs to this model, node and trial alone. Draw from it and from
	// nothing else, and the experiment's seed fixes the result.
	Rand *rand.Rand
	// SignalPower is the power of uᵀw° at the first sample. Input models see zero.
	SignalPower float64
	// Complex asks a noise model for FillComplex. An input model need not know: it serves each part of complex data in turn.
	Complex bool
}

// startModel checks a built-in model's parameters and returns its random stream.
func startModel[T any](model *T, node Node) (*random.Stream, error) {
	resolved, err := param.Resolve(*model)
	if err != nil {
		return nil, err
	}
	if node.Rand == nil {
		return nil, errors.New("Node.Rand is nil; give one, such as rand.New(rand.NewPCG(1, 2))")
	}
	*model = resolved
	return random.New(node.Rand), nil
}

// Input is a model of the regressors u.
type Input interface {
	// Start returns a fresh stream for one node of one trial. Different streams
	// run at the same time, so they must share nothing that changes.
	Start(node Node) (InputStream, error)
}

// InputStream produces one node's regressors. Set either Signal or Regressor.
// Neither may keep its argument.
type InputStream struct {
	// Signal overwrites x with the next values of a signal, oldest first. They
	// pass through a delay line that is full from the first sample.
	Signal func(x []float64)
	// Regressor overwrites u with the next regressor.
	Regressor func(u []float64)
	// Covariance returns the mean of u[a]·u[b]. For a Signal it depends on a−b alone.
	Covariance func(a, b int) float64
}

// White is white Gaussian input through a delay line.
type White struct {
	// Variance is the signal's power. Zero means 1.
	Variance float64 `default:"1" range:"(0,inf)" doc:"power of the signal"`
}

// Start implements [Input].
func (w White) Start(node Node) (InputStream, error) { return w.start(node, new(random.Need)) }

func (w White) start(node Node, need *random.Need) (InputStream, error) {
	if _, err := param.Resolve(w); err != nil {
		return InputStream{}, err
	}
	return AR{Variance: w.Variance}.start(node, need)
}

// AR is autoregressive Gaussian input through a delay line, stationary from the first sample:
//
//	x(i) = Coefficients[0]·x(i−1) + Coefficients[1]·x(i−2) + … + ε(i)
type AR struct {
	Coefficients []float64
	// Variance is the power of ε, not of x. Zero means 1.
	Variance float64 `default:"1" range:"(0,inf)" doc:"power of the innovation"`
}

// Start implements [Input].
func (ar AR) Start(node Node) (InputStream, error) { return ar.start(node, new(random.Need)) }

func (ar AR) start(node Node, need *random.Need) (InputStream, error) {
	stream, err := startModel(&ar, node)
	*need = random.Need{Stream: stream, Each: 1}
	if err != nil {
		return InputStream{}, err
	}
	predictors, variances, err := ar.stepDown()
	if err != nil {
		return InputStream{}, err
	}
	// Drawing each early value from those before it starts the process in its
	// steady state. The same predictors give the autocovariance, lag by lag.
	order := len(ar.Coefficients)
	past := make([]float64, order) // newest first
	for m := range order {
		past[order-1-m] = dot(predictors[m], past[order-m:]) + math.Sqrt(variances[m])*stream.Normal()
	}
	lags := make([]float64, max(node.Taps, 1))
	lags[0] = variances[0]
	for lag := 1; lag < len(lags); lag++ {
		for j, a := range predictors[min(lag, order)] {
			lags[lag] += a * lags[lag-1-j]
		}
	}
	deviation := math.Sqrt(ar.Variance)
	return InputStream{
		Signal: func(x []float64) {
			stream.Normals(x, deviation)
			recurse(x, predictors[order], past)
		},
		Covariance: func(a, b int) float64 { return lags[max(a-b, b-a)] },
	}, nil
}

// stepDown runs Levinson's recursion backwards, for the best predictor of each
// order and the variance of its error.
func (ar AR) stepDown() (predictors [][]float64, variances []float64, err error) {
	order := len(ar.Coefficients)
	predictors, variances = make([][]float64, order+1), make([]float64, order+1)
	predictors[order], variances[order] = slices.Clone(ar.Coefficients), ar.Variance
	for m := order; m > 0; m-- {
		a, reflection := predictors[m], predictors[m][m-1]
		if !(math.Abs(reflection) < 1) {
			return nil, nil, fmt.Errorf("AR.Coefficients is %v, which is not stationary; the roots of zᵖ − a₁zᵖ⁻¹ − … − aₚ must lie inside the unit circle", ar.Coefficients)
		}
		shrink := 1 - reflection*reflection
		variances[m-1] = variances[m] / shrink
		for j := range m - 1 {
			predictors[m-1] = append(predictors[m-1], (a[j]+reflection*a[m-2-j])/shrink)
		}
	}
	return predictors, variances, nil
}

// recurse turns the innovations in x into the signal, and keeps past up to date.
func recurse(x, a, past []float64) {
	switch len(a) {
	case 0:
	case 2: // the paper's order, kept in registers
		a1, a2, x1, x2 := a[0], a[1], past[0], past[1]
		for i, innovation := range x {
			x1, x2 = innovation+a2*x2+a1*x1, x1
			x[i] = x1
		}
		past[0], past[1] = x1, x2
	default:
		for i := range x {
			x[i] += dot(a, past)
			copy(past[1:], past)
			past[0] = x[i]
		}
	}
}

// Independent draws every regressor afresh from a Gaussian with the covariance
// of another input, so that no delay line ties one to the next. Theory assumes this.
type Independent struct {
	// Input gives the covariance. Nil means White{}.
	Input Input
}

// Start implements [Input].
func (in Independent) Start(node Node) (InputStream, error) {
	stream, err := startModel(&in, node)
	if err != nil {
		return InputStream{}, err
	}
	inner, err := startInput(in.Input, node)
	if err != nil {
		return InputStream{}, err
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(inner.matrix(node.Taps)) {
		return InputStream{}, errors.New("Independent.Input has a singular covariance; use an input that excites every tap")
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	factor := lower.RawTriangular()
	return InputStream{
		Regressor: func(u []float64) {
			stream.Normals(u, 1)
			for a := len(u) - 1; a >= 0; a-- {
				u[a] = dot(factor.Data[a*factor.Stride:][:a+1], u[:a+1])
			}
		},
		Covariance: inner.Covariance,
	}, nil
}

// outputPower is the power of uᵀw.
func (s InputStream) outputPower(w []float64) (power float64) {
	if s.Signal == nil {
		for a, wa := range w {
			for b, wb := range w {
				power += wa * wb * s.Covariance(a, b)
			}
		}
		return power
	}
	// A delay line's covariance depends on the lag alone, and most lags of a long one count for nothing.
	variance := s.Covariance(0, 0)
	for lag := 1; lag < len(w); lag++ {
		if r := s.Covariance(0, lag); !(math.Abs(r) < 1e-20*variance) {
			power += 2 * r * dot(w[lag:], w)
		}
	}
	return power + variance*dot(w, w)
}

func (s InputStream) matrix(taps int) *mat.SymDense {
	r := mat.NewSymDense(taps, nil)
	for a := range taps {
		for b := range a + 1 {
			r.SetSym(a, b, s.Covariance(a, b))
		}
	}
	return r
}

// PerNodeInput gives each node its own input. Its length is the number of nodes.
type PerNodeInput []Input

// Start implements [Input].
func (p PerNodeInput) Start(node Node) (InputStream, error) {
	if err := checkPerNode("PerNodeInput", len(p), node); err != nil {
		return InputStream{}, err
	}
	return startInput(p[node.Index], node)
}

func checkPerNode(kind string, models int, node Node) error {
	if models != node.Nodes || node.Index < 0 || node.Index >= models {
		return fmt.Errorf("%s has %d entries but the network has %d nodes; give one for each node, or one model for all", kind, models, node.Nodes)
	}
	return nil
}

func startInput(input Input, node Node) (InputStream, error) {
	if input == nil {
		input = White{}
	}
	stream, err := input.Start(node)
	if err == nil && ((stream.Signal == nil) == (stream.Regressor == nil) || stream.Covariance == nil) {
		err = errors.New("an InputStream needs Covariance, and either Signal or Regressor")
	}
	return stream, cmp.Or(err, param.Check("Node.Taps", float64(node.Taps), "[1,inf)"))
}

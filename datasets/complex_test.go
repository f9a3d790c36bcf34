package datasets_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

func dumpComplex(t *testing.T, r *datasets.Recording) string {
	t.Helper()
	text := fmt.Sprint(r.IsComplex(), r.Nodes())
	check(t, r.EachComplex(t.Context(), func(now datasets.ComplexInstant) error {
		text += fmt.Sprint(" | ", now.D, now.U)
		return nil
	}))
	return text
}

func TestComplexColumnsAndCells(t *testing.T) {
	const want = "true [a] | [(1.5+2i)] [[(0-0.001i) (0+0i)]] | [(3+0i)] [[(-4-5.5i) (0-0.001i)]] | [(NaN+NaNi)] [[(1+1i) (-4-5.5i)]]"
	for name, text := range map[string]string{
		"pairs":          "node,time,d_re,d_im,x_re,x_im\na,1,1.5,2,0,-1e-3\na,2,3,0,-4,-5.5\na,3,7,,1,1\n",
		"other names":    "Im(x),node,time,d.imag,D.real,Re(x)\n-1e-3,a,1,2,1.5,0\n-5.5,a,2,0,3,-4\n1,a,3,7,NA,1\n",
		"MATLAB":         "node,time,d,x\na,1,1.5+2i,0 - 0.001i\na,2,3,-4-5.5i\na,3,NaN,1+1i\n",
		"Python":         "node,time,d,x\na,1,(1.5+2j),-1e-03j\na,2,(3+0j),(-4+-5.5j)\na,3,(nan+nanj),(1+1j)\n",
		"decimal commas": "node;time;d;x\na;1;1,5+2i;-0,001i\na;2;3;-4-5,5i\na;3;;1+i\n",
		"both ways":      "node,time,d_re,d_im,x\na,1,1.5,2,-0.001j\na,2,3,0,-4-5.5j\na,3,,,1+1j\n",
	} {
		t.Run(name, func(t *testing.T) {
			r, err := openText(t, options{Taps: 2}, "log.csv", text)
			check(t, err)
			wantText(t, dumpComplex(t, r), want)
			wantWarning(t, r.Warnings(), "")
		})
	}
	const pair = "time,v_re,v_im\n1,1,2\n2,3,4\n"
	wantText(t, dump(t, must(openText(t, options{AR: 1, Column: "v_im"}, "log.csv", pair))), "[log] | [2] [[NaN]] | [4] [[2]]")
	wantError(t, must(openText(t, options{AR: 1}, "log.csv", pair)).Each(t.Context(), nil), "use EachComplex")
	late := must(openText(t, options{AR: 1}, "log.csv", "v\n"+strings.Repeat("0.5\n1.5\n", 300)+"1+2i\n"))
	wantText(t, late.String(), "601 complex samples from 1 node (a node in each file; time = row order; signal = v)")
	wantWarning(t, must(openText(t, options{AR: 1}, "log.csv", "time,v_re,w_im\n1,1,2\n2,3,5\n")).Warnings(), "only one part of a complex column")
}

// The scripts write this matrix, and check the copies that are saved here.
var complexMatrix = [][]complex128{{1 + 2i, -0.5i}, {3, -4.25 - 1i}, {0.125 + 6i, 7 - 8i}}

func TestComplexFilesToAndFromNumPyAndOctave(t *testing.T) {
	folder := t.TempDir()
	for _, extension := range []string{".npy", ".npz", ".mat", ".csv"} {
		check(t, datasets.SaveComplexMatrix(filepath.Join(folder, "ours"+extension), complexMatrix))
		check(t, datasets.SaveMatrix(filepath.Join(folder, "real"+extension), [][]float64{{1, 2, 3}, {4, 5, 0.1}}))
		wantText(t, fmt.Sprint(must(datasets.LoadMatrix(filepath.Join(folder, "real"+extension)))), "[[1 2 3] [4 5 0.1]]")
	}
	// One complex tap of 2−i, so that the weight is its conjugate.
	fit := fitOf(t, must(openText(t, options{}, "log.csv", "time,d,u1\n1,2-1i,1\n2,1+2i,1i\n")), rdrls.LMS{Mu: 1}, datasets.FitOptions{})
	for _, extension := range extensions {
		check(t, datasets.SaveFit(filepath.Join(folder, "fit"+extension), fit))
	}
	for _, script := range []string{"complex_files.py", "complex_files.m"} {
		if out := runScript(t, folder, script); !strings.Contains(out, "agreed") {
			t.Errorf("%s printed %s", script, out)
		}
	}
	paths := append(must(filepath.Glob(filepath.Join(folder, "theirs*"))), must(filepath.Glob(filepath.Join(folder, "ours*")))...)
	wantText(t, fmt.Sprint(len(paths)), "15")
	columns := must(datasets.FromComplexSignals(nil, [][]complex128{{1 + 2i, 3, 0.125 + 6i}, {-0.5i, -4.25 - 1i, 7 - 8i}}, 1))
	positiveZeros := strings.NewReplacer("(-0-", "(0-", "c1 c2", "1 2")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			wantText(t, positiveZeros.Replace(fmt.Sprint(must(datasets.LoadComplexMatrix(path)))), fmt.Sprint(complexMatrix))
			wantError(t, second(datasets.LoadMatrix(path)), "use LoadComplexMatrix")
			r, err := datasets.Open(t.Context(), options{AR: 1, TimeColumns: []string{"none"}}, path)
			check(t, err)
			wantText(t, positiveZeros.Replace(dumpComplex(t, r)), dumpComplex(t, columns))
		})
	}
	wantError(t, datasets.SaveMatrix("m.npy", [][]float64{{1}, {2, 3}}), "the same length")
	wantError(t, datasets.SaveMatrix("m.txt", [][]float64{{1}}), "must end in")
}

func TestZeroImaginaryPartsGiveTheRealFit(t *testing.T) {
	text := longLog(100)
	complexText := strings.NewReplacer("d,x\n", "d,x_re,x_im\n", "\n", ",0\n").Replace(text)
	for _, algorithm := range []rdrls.Algorithm{rdrls.LMS{}, rdrls.RobustRLS{}} {
		want := fitOf(t, must(openText(t, options{Taps: 2}, "log.csv", text)), algorithm, normalised)
		got := fitOf(t, must(openText(t, options{Taps: 2}, "log.csv", complexText)), algorithm, normalised)
		w := got.Nodes[1].ComplexWeights
		wantClose(t, "weights and error", []float64{real(w[0]), real(w[1]), imag(w[0]), imag(w[1]), got.Error.RMS}, append(want.Nodes[1].Weights, 0, 0, want.Error.RMS), 1e-10)
	}
}

func TestFrequencyOfRecordedPhases(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	var text strings.Builder
	text.WriteString("node,time,L1,L2,L3\n")
	for i := range 3 * 2000 {
		angle := 2*math.Pi*49.8*float64(i/3)/1000 + float64(i%3)
		fmt.Fprintf(&text, "n%d,12:00:%06.3f", i%3, float64(i/3)/1000)
		for p, peak := range []float64{325, 220, 325} {
			fmt.Fprint(&text, ",", real(cmplx.Rect(peak, angle-2*math.Pi/3*float64(p)))+rng.NormFloat64())
		}
		text.WriteByte('\n')
	}
	r := must(openText(t, options{Phases: []string{"L1", "L2", "L3"}}, "log.csv", text.String()))
	wide, strict := fitOf(t, r, rdrls.RobustRLS{}, datasets.FitOptions{Normalise: true, WidelyLinear: true}), fitOf(t, r, rdrls.RobustRLS{}, normalised)
	if right, biased := wide.Nodes[2].Frequencies[1999], strict.Nodes[2].Frequencies[1999]; math.Abs(right-49.8) > 0.02 || math.Abs(biased-49.8) < 0.5 {
		t.Errorf("49.8 Hz was found as %v, and as %v by the strictly linear model", right, biased)
	}
	wantWarning(t, wide.Warnings, "")
	wantWarning(t, strict.Warnings, "add --widely-linear")

	numbered := must(openText(t, options{Phases: []string{"a", "b", "c"}}, "log.csv", "time,a,b,c\n1,1,2,3\n2,2,3,1\n"))
	wantError(t, second(numbered.Fit(t.Context(), rdrls.RLS{}, datasets.FitOptions{})), "add --rate")
	plain := must(openText(t, options{AR: 1}, "log.csv", cleanLong))
	wantError(t, second(plain.Fit(t.Context(), rdrls.RLS{}, datasets.FitOptions{Rate: 50})), "use it with --phases")
	wantError(t, second(plain.Fit(t.Context(), rdrls.RLS{}, datasets.FitOptions{WidelyLinear: true})), "these are real")
}

package datasets_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rdrls/lab/datasets"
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
	for _, script := range []string{"complex.py", "complex.m"} {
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

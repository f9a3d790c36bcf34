package scripting_test

import (
	"testing"

	"github.com/rdrls/lab/scripting"
)

// benchmarkInput times an input in a session that has run setup.
func benchmarkInput(b *testing.B, setup, input string) {
	session := scripting.NewSession(scripting.Options{})
	if _, err := session.Eval(b.Context(), setup); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := session.Eval(b.Context(), input); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkNewSession(b *testing.B) {
	for b.Loop() {
		scripting.NewSession(scripting.Options{})
	}
}

func BenchmarkSimpleInput(b *testing.B) { benchmarkInput(b, "x := 1.0", "x = x + 1; x") }

func BenchmarkLibraryInput(b *testing.B) {
	benchmarkInput(b, "exp := paper.Stable(); p := plot.New(); a := mat.NewDense(2, 2, nil)", "exp.Trials = 3")
}

func BenchmarkTenThousandCalls(b *testing.B) {
	benchmarkInput(b, "func next(n int) int { return n + 1 }", "for i := 0; i < 10000; i = next(i) {}")
}

func BenchmarkTenThousandLMSUpdates(b *testing.B) {
	benchmarkInput(b, `
		w, u := make([]float64, 16), make([]float64, 16)
		func update(w, u []float64, d float64) {
			for j := range w { d -= w[j] * u[j] }
			for j := range w { w[j] += 0.01 * d * u[j] }
		}`, "for range 10000 { update(w, u, 1) }")
}

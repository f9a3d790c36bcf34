package scripting_test

import (
	"slices"
	"testing"
	"time"

	"github.com/rdrls/lab/scripting"
	"github.com/traefik/yaegi/interp"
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

// lmsUpdates is a function that makes n updates of a 16-tap LMS filter, in Go that plain Yaegi can run.
const lmsUpdates = `
func update(w, u []float64, d float64) {
	for j := range w { d -= w[j] * u[j] }
	for j := range w { w[j] += 0.01 * d * u[j] }
}
func updates(n int) float64 {
	w, u := make([]float64, 16), make([]float64, 16)
	for j := range u { u[j] = 1 / float64(j+1) }
	for i := 0; i < n; i++ { update(w, u, 1) }
	return w[0]
}`

// BenchmarkLMSAgainstPlainYaegi runs the two in turn and compares medians, which a busy machine hardly changes.
func BenchmarkLMSAgainstPlainYaegi(b *testing.B) {
	const updates = 20
	result, err := scripting.NewSession(scripting.Options{}).Eval(b.Context(), lmsUpdates+"\nupdates")
	if err != nil {
		b.Fatal(err)
	}
	yaegi := interp.New(interp.Options{})
	if _, err := yaegi.Eval(lmsUpdates); err != nil {
		b.Fatal(err)
	}
	plain, err := yaegi.Eval("updates")
	if err != nil {
		b.Fatal(err)
	}
	var spent [2][]time.Duration
	var answers [2]float64
	for b.Loop() {
		for i, run := range []any{result.Values[0].Value, plain.Interface()} {
			start := time.Now()
			answers[i] = run.(func(int) float64)(updates)
			spent[i] = append(spent[i], time.Since(start))
		}
	}
	if answers[0] != answers[1] {
		b.Fatalf("the first tap is %v, and %v under plain Yaegi", answers[0], answers[1])
	}
	median := func(list []time.Duration) float64 {
		return float64(slices.Sorted(slices.Values(list))[len(list)/2]) / updates
	}
	b.ReportMetric(median(spent[0]), "ns/op")
	b.ReportMetric(median(spent[1]), "plain-ns/op")
	b.ReportMetric(median(spent[0])/median(spent[1]), "times-plain")
}

package jupyter

import (
	"strings"
	"testing"
)

func TestAParameterKeepsItsType(t *testing.T) {
	for _, c := range []struct{ cell, value, want string }{
		{"x := 0.5 // a step", "1", "x := 1.0 // a step"},
		{"const y, x = 1, 1.0 / 8", "-2", "const y, x = 1, -2.0"},
		{"var (\n\tx = 10\n\ty = x\n)", "1e3", "var (\n\tx = 1000\n\ty = x\n)"},
		{"x := 1", "010", "x := 10"},
		{"x := 1", "-3", "x := -3"},
		{"x := uint64(1)", "18446744073709551615", "x := uint64(18446744073709551615)"},
		{"var x float64 = 1", "0.25", "var x float64 = 0.25"},
		{"var x float64", "2", "var x float64 = 2.0"},
		{"var x time.Duration = 5", "7", "var x time.Duration = 7"},
		{"import \"fmt\"\nfunc f() { x := 1 }\n!echo `\n%%\r\nx := \"a\"\r\n", `C:\b "c", d=e`, "import \"fmt\"\nfunc f() { x := 1 }\n!echo `\n%%\r\nx := \"C:\\\\b \\\"c\\\", d=e\"\r\n"},
		{"for x := 0; x < 2; x++ {}; x := false", "True", "for x := 0; x < 2; x++ {}; x := true"},
		{"x := []float64{1,\n2}", "[]float64{3}", "x := []float64{3}"},

		{"x := 10", "2.5", "error: whole number"},
		{"x := 0.5", "1/8", "error: must be a number"},
		{"x := 0.5", "0,5", "error: must be a number"},
		{"x := 0.5", "NaN", "error: must be a number"},
		{"x := math.Pi", "3", "error: is not clear"},
		{"x := true", "maybe", "error: true or false"},
		{"x := []int{1}", "1,2", "error: must be Go"},
		{"x := 1\nx = 2", "3", "error: more than once"},
		{"x, err := f()", "3", "error: no value of its own"},
		{"const (a = iota; x)", "3", "error: no value of its own"},
		{"b, a := 1, 2", "3", "error: it sets: a, b"},
	} {
		got, err := setParameter(c.cell, "x", c.value)
		if cause, fails := strings.CutPrefix(c.want, "error: "); fails && (err == nil || !strings.Contains(err.Error(), cause)) || !fails && (err != nil || got != c.want) {
			t.Errorf("x=%s in %q gave %q and %v, want %q", c.value, c.cell, got, err, c.want)
		}
	}
}

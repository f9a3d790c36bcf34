package plots

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/rdrls/lab/rdrls"
)

func TestPaperNames(t *testing.T) {
	for name, want := range map[string]string{
		"r-drls": "R-dRLS", "dse-lms": "dSE-LMS", "dlms:mu=1e-05:cooperation=cta (diverged)": "dLMS (μ = 10⁻⁵, CTA) (diverged)",
		"r-drls-nocoop:ec=2": "R-dRLS (no cooperation, ec = 2)", "mine:rule=uniform": "mine (uniform rule)", "": "", "12:30": "12:30", "note: a=b": "note: a=b",
	} {
		if got := PaperName(name); got != want {
			t.Errorf("%q is printed as %q, not %q", name, got, want)
		}
	}
}

func TestEveryBuiltInHasALookOfItsOwn(t *testing.T) {
	seen := map[Style]string{}
	for name, known := range algorithms {
		key := Style{Color: known.style.Color, Marker: known.style.Marker}
		if err := known.style.check(); err != nil || seen[key] != "" || slices.Contains(ownColours, key.Color) {
			t.Errorf("%s looks like %q or a user's algorithm, or has %v", name, seen[key], err)
		}
		seen[key] = name
	}
	for _, entry := range rdrls.Algorithms() {
		if name := entry.Algorithm.Name(); algorithms[name].name == "" {
			t.Errorf("%s has no line in plots/names.go", name)
		}
	}
}

func named(names ...string) *rdrls.Result {
	r := &rdrls.Result{}
	for _, name := range names {
		r.Curves = append(r.Curves, rdrls.Curve{Name: name, MSD: []float64{1, 2}, NodeMSD: []float64{1}})
	}
	return r
}

func TestAnAlgorithmKeepsItsLook(t *testing.T) {
	first := LearningCurves(named("mine", "dlms", "r-drls")).styles()
	second := NodeMSD(named("r-drls:beta=0.9", "drls", "dlms:mu=1", "dlms", "mine"), "r-drls:beta=0.9", "dlms", "mine").styles()
	if slices.Reverse(second); !slices.Equal(first, second) {
		t.Errorf("the looks %v became %v", first, second)
	}
	if byHand := (&Figure{Series: []Series{{}, {Name: "r-drls"}}}).styles(); byHand[1] != first[2] {
		t.Errorf("a series named r-drls looks like %v", byHand[1])
	}
}

func TestSeriesOfOneAlgorithmLookDifferent(t *testing.T) {
	f := LearningCurves(named("dlms:mu=1", "dlms:mu=2", "dlms:mu=3", "dse-lms"))
	f.Series = slices.Concat(f.Series, []Series{{}}, f.Series)
	colours := map[string]bool{}
	for _, style := range f.styles() {
		colours[style.Color] = true
	}
	if len(colours) != len(f.Series) {
		t.Errorf("the styles are %v", f.styles())
	}
	if many := (&Figure{Series: make([]Series, 500)}).styles(); many[499].Color == "" {
		t.Error("the styles ran out")
	}
}

func TestAUsersStyleWins(t *testing.T) {
	f := LearningCurves(named("r-drls"))
	f.Series[0].Style = Style{Color: "#102030", Width: 2}
	if got, want := f.styles()[0], (Style{"#102030", Solid, Circle, 2}); got != want {
		t.Errorf("the style is %v, not %v", got, want)
	}
}

func laidOut(t *testing.T, f *Figure) chart {
	t.Helper()
	if err := f.check(); err != nil {
		t.Fatal(err)
	}
	return f.layOut(draw.NewCanvas(&recorder.Canvas{}, 400, 300))
}

// ramp is y = slope·x at x = 1, 2, … n.
func ramp(name string, n int, slope float64) Series {
	s := Series{Name: name}
	for i := range n {
		s.Y = append(s.Y, slope*float64(i+1))
	}
	return s
}

func TestMarkersSpreadEvenlyOnALogAxis(t *testing.T) {
	ch := laidOut(t, &Figure{LogX: true, XMin: 100, XMax: 1e5, Series: []Series{ramp("a", 1e5, 1), ramp("b", 1e5, 2)}})
	for _, trace := range ch.traces(ch.main, finestGrain) {
		if len(trace.marks) != mostMarkers {
			t.Fatalf("there are %d markers", len(trace.marks))
		}
		for m, at := range trace.marks[1:] {
			if gap := at.X - trace.marks[m].X; math.Abs(float64(gap-ch.main.area.Size().X/mostMarkers)) > 0.5 {
				t.Errorf("the markers are at %v", trace.marks)
			}
		}
	}
}

func TestTheXRangeCutsTheLinesAndFitsTheHeights(t *testing.T) {
	ch := laidOut(t, &Figure{XMin: 100.5, XMax: 200.5, Series: []Series{ramp("a", 1000, 1)}})
	if y := ch.main.y; y.min < 90 || y.min > 101 || y.max < 200 || y.max > 210 {
		t.Errorf("the vertical axis is %v", y)
	}
	line := ch.traces(ch.main, finestGrain)[0].lines[0]
	if length(line[0].Sub(ch.main.place(100.5, 100.5))) > 1e-6 || length(line[len(line)-1].Sub(ch.main.place(200.5, 200.5))) > 1e-6 {
		t.Errorf("the line runs from %v to %v in %v", line[0], line[len(line)-1], ch.main.area)
	}
}

func TestAnInsetHidesNothingIfItCan(t *testing.T) {
	for _, corner := range corners {
		ch := laidOut(t, &Figure{Legend: corner, Inset: Inset{XMin: 400, XMax: 500}, Series: []Series{ramp("a", 1000, 1)}})
		right, up := corner.shares()
		centre, box := middle(ch.main.area), ch.legend.box
		if (box.Min.X > centre.X) != (right == 1) || (box.Min.Y > centre.Y) != (up == 1) || overlap(box, ch.main.area) != box {
			t.Errorf("the legend at the %s is at %v", corner, box)
		}
		hides := func(p vg.Point) bool { return nearestIn(ch.inset.area, p) == p }
		if hides(middle(box)) || slices.ContainsFunc(ch.traces(ch.main, finestGrain)[0].lines[0], hides) {
			t.Errorf("with the legend at the %s, the inset at %v hides something", corner, ch.inset.area)
		}
		if y := ch.inset.y; y.min < 390 || y.max > 510 || ch.inset.source.Min != ch.main.place(400, y.min) {
			t.Errorf("the inset shows %v, framed at %v", y, ch.inset.source)
		}
	}
}

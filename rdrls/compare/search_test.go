package compare

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rdrls/lab/rdrls/internal/param"
)

func TestSearchFindsTheBottomOfABowlBesideACliff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for parameters := 1; parameters <= 6; parameters++ {
		s, bottom := make(space, parameters), make([]float64, parameters)
		for j := range s {
			s[j], bottom[j] = dimension{spacing: logarithmic, from: 1e-3, to: 10, start: 1}, 0.1+0.6*random.Float64()
		}
		search := newSearch(s, 120)
		for batch := search.next(); batch != nil; batch = search.next() {
			var losses []float64
			for _, values := range batch {
				places := s.places(values)
				// The last term ties two parameters together, as a step size is tied to a width.
				far, askew := distance(places, bottom), places[0]-bottom[0]-places[parameters-1]+bottom[parameters-1]
				loss := 20*far*far + 30*askew*askew
				if places[0] > 0.8 {
					loss = math.Inf(1)
				}
				losses = append(losses, loss)
			}
			search.learn(batch, losses)
		}
		// A tenth of a decibel is less than a reader of a figure can see.
		if best := search.ranked()[0]; best.loss-search.pullOn(best.values) > 0.1 || len(search.tried) != 120 {
			t.Errorf("with %d parameters, %d tries ended %.2f dB above the bottom", parameters, len(search.tried), best.loss)
		}
	}
}

func TestASmallSpaceIsTriedOnce(t *testing.T) {
	search := newSearch(space{{spacing: linear, from: 1, to: 5, whole: true, start: 2}}, 120)
	var tried []float64
	for batch := search.next(); batch != nil; batch = search.next() {
		tried = append(tried, slices.Concat(batch...)...)
		search.learn(batch, slices.Concat(batch...))
	}
	if slices.Sort(tried); !slices.Equal(tried, []float64{1, 2, 3, 4, 5}) {
		t.Errorf("the search tried %v", tried)
	}
}

func TestGuessedRanges(t *testing.T) {
	want := []dimension{
		{spacing: logarithmic, from: 0.0002, to: 2}, {spacing: memory, from: 0.5, to: 0.9999}, {spacing: logarithmic, from: 2, to: 32},
		{spacing: logarithmic, from: 0.005, to: 1.88}, {spacing: linear, from: 0, to: 0.99}, {spacing: logarithmic, from: 1e-5, to: 100},
	}
	for j, f := range param.List(struct {
		Step, Forget float64
		Window       int
		Normalised   float64 `range:"(0,2)"`
		Leak         float64 `range:"[0,1)"`
		Unknown      float64
	}{0.02, 0.99, 8, 0.5, 0, 0}) {
		if d := guess(f).within(f); d.spacing != want[j].spacing || d.from != want[j].from || math.Abs(d.to-want[j].to) > 1e-12 {
			t.Errorf("%s gets %s:%v:%v; want %+v", f.Name, d.spacing, d.from, d.to, want[j])
		}
	}
}

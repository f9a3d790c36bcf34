package samples

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// A marker of a missing value, such as -200 or 99, shows as one exact value
// that is repeated and lies far outside the other readings of its column.

const (
	// keptExtremes is how many different values are kept at each end of a column.
	keptExtremes = 9
	// mostWatched bounds the columns, over all nodes, that are watched.
	mostWatched = 50_000
)

// usualMarkers are suspect even if they come once.
var usualMarkers = []float64{-99, -99.9, -999, -999.9, -9999, -9999.9, -99999, -32768, 99, 99.9, 999, 999.9, 9999, 9999.9, 99999, 32767, 65535}

// spread is what is known of one node's values in one column.
type spread struct {
	// high holds the largest values, and low the smallest with their signs changed.
	high, low tail
	// count, sum and squares are of the values between the two extremes, less origin.
	origin, count, sum, squares float64
}

// tail holds different values, the largest first.
type tail []extreme

type extreme struct {
	value  float64
	count  int
	source *source // where it first came
	line   int
}

func (s *spread) add(v float64, r *record) {
	if len(s.high) > 1 {
		switch top, bottom := s.high[0].value, -s.low[0].value; {
		case v > top:
			s.addInner(top, s.high[0].count)
		case v < bottom:
			s.addInner(bottom, s.low[0].count)
		case v < top && v > bottom:
			s.addInner(v, 1)
		}
	}
	s.high.add(v, r)
	s.low.add(-v, r)
}

func (s *spread) addInner(v float64, count int) {
	if s.count == 0 {
		s.origin = v
	}
	v, times := v-s.origin, float64(count)
	s.count, s.sum, s.squares = s.count+times, s.sum+times*v, s.squares+times*v*v
}

func (t *tail) add(v float64, r *record) {
	kept := *t
	if len(kept) == keptExtremes && v < kept[keptExtremes-1].value {
		return
	}
	at := 0
	for at < len(kept) && kept[at].value > v {
		at++
	}
	if at == len(kept) || kept[at].value != v {
		*t = slices.Insert(kept[:min(len(kept), keptExtremes-1)], at, extreme{v, 0, r.source, r.line})
	}
	(*t)[at].count++
}

// isMarker judges a tail's value. The last is never judged or counted, since in a short column it is the other extreme.
func (s *spread) isMarker(t tail, at int, sign float64) bool {
	if t = t[:max(len(t)-1, 0)]; at+1 >= len(t) {
		return false
	}
	e, usual := t[at], slices.Contains(usualMarkers, sign*t[at].value)
	gap, spacing := e.value-t[at+1].value, t[at+1].value-t[len(t)-1].value
	deviation := math.Sqrt(max(0, s.squares/s.count-s.sum*s.sum/(s.count*s.count)))
	// Zero is a true reading of whatever can be switched off, and two equal peaks can be chance.
	farEnough := gap > deviation/2
	if !usual && (e.value == 0 || e.count == 2) {
		farEnough = gap > 4*deviation
	}
	if at == 0 && farEnough && (usual && gap > spacing && (e.count > 1 || e.value >= 999 || gap > 5*deviation) || e.count > 1 && len(t) > 3 && gap > 2*spacing) {
		return true
	}
	// Among impulses the gap tells nothing, but they are not round and do not repeat exactly.
	repeats := 0
	for _, other := range t {
		repeats += other.count - 1
	}
	return len(t) == keptExtremes-1 && repeats == e.count-1 && gap > 0.01*math.Abs(e.value) && slices.ContainsFunc(t, isFractional) &&
		(e.count > 3 && (usual || !isFractional(e)) && e.value-sign*(s.origin+s.sum/s.count) > 4*deviation || usual && e.value >= 999)
}

func isFractional(e extreme) bool { return e.value != math.Trunc(e.value) }

// watchValues notes a record's values, as long as there is room.
func (s *survey) watchValues(r *record) {
	own := &s.latest[r.node].spreads
	if *own == nil && s.watched < mostWatched {
		*own = make([]spread, min(len(r.values), 32))
		s.watched += len(*own)
	}
	for i := range *own {
		if v := r.values[i]; math.Abs(v) <= 1e60 {
			(*own)[i].add(v, r)
		}
	}
}

func (s *survey) warnOfMarkers() {
	r := s.recording
	var markers []float64
	var constant []string
	for id, node := range s.latest {
		for _, column := range node.spreads {
			for side, t := range []tail{column.high, column.low} {
				for at, e := range t {
					if sign := float64(1 - 2*side); column.isMarker(t, at, sign) && !slices.Contains(markers, sign*e.value) && len(markers) < 5 {
						markers = append(markers, sign*e.value)
						r.warn(fmt.Sprintf("%s has the value %[2]v, which was taken as a reading; if it marks a missing one, add --missing=%[2]v (it is far from the rest, and the node %s has it %s)",
							(&record{source: e.source, line: e.line}).place(), sign*e.value, cell.Quote(r.Appearance[id]), cell.Count(e.count, "time")))
					}
				}
			}
		}
		if len(node.spreads) > 0 && !r.Complex && len(node.spreads[0].high) == 1 && node.spreads[0].high[0].count > 10 {
			constant = append(constant, r.Appearance[id])
		}
	}
	if len(constant) > 0 {
		r.warn("these nodes have the same value in every sample: " + cell.List(constant) + "; if it is not a reading, name it with --missing, or list the columns to use with --column")
	}
}

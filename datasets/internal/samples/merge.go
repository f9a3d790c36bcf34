package samples

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// record is one node's sample at one time.
type record struct {
	time  float64
	clock cell.Clock
	// node is its place in the order of first appearance.
	node, line int
	// values holds d and then the inputs, with NaN for what is missing. A complex value takes two places.
	values []float64
	source *source
}

func (r *record) place() string {
	return fmt.Sprintf("%s, %s %d", r.source.name, r.source.unit, r.line)
}

// isBlank reports whether a record has no value at all, as the row of a logger's event has none.
func (r *record) isBlank() bool {
	return !slices.ContainsFunc(r.values, func(v float64) bool { return !math.IsNaN(v) })
}

// cursor gives a source's records, and nil after the last. Each overwrites the one before.
type cursor interface {
	next() (*record, error)
	close()
}

// source is one file's records, which can be read any number of times.
type source struct {
	// unit is what a record's line counts, and layout says how the file was read.
	name, unit, layout string
	width              int
	// unasked is set if every column of numbers became a node, though the user named none.
	unasked bool
	open    func() (cursor, error)
}

// checkEvery is how many records pass between looks at the context.
const checkEvery = 4096

// hold reads a source into memory and sorts it, spending from a budget of bytes.
func (s *source) hold(ctx context.Context, budget *int64) error {
	c, err := s.open()
	if err != nil {
		return err
	}
	defer c.close()
	var held heldCursor
	for {
		r, err := c.next()
		if len(held.keys)%checkEvery == 0 {
			err = cmp.Or(err, ctx.Err())
		}
		if err != nil {
			return err
		}
		if r == nil {
			break
		}
		if held.width, *budget = len(r.values), *budget-int64(24+8*len(r.values)); *budget < 0 {
			return fmt.Errorf("%s is not in time order, and is over the limit of %d MB of samples that can be sorted in memory; sort it by time", s.name, maxHeldBytes>>20)
		}
		held.keys = append(held.keys, key{r.time, r.line, int32(r.node), int32(len(held.keys))})
		held.values, held.record.clock = append(held.values, r.values...), r.clock
	}
	slices.SortFunc(held.keys, func(a, b key) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.index, b.index)) })
	s.open = func() (cursor, error) {
		fresh := held
		return &fresh, nil
	}
	return nil
}

type key struct {
	time        float64
	line        int
	node, index int32
}

type heldCursor struct {
	keys   []key
	values []float64
	width  int
	record record
}

func (c *heldCursor) next() (*record, error) {
	if len(c.keys) == 0 {
		return nil, nil
	}
	k := c.keys[0]
	c.keys = c.keys[1:]
	c.record.time, c.record.node, c.record.line = k.time, int(k.node), k.line
	c.record.values = c.values[int(k.index)*c.width:][:c.width]
	return &c.record, nil
}

func (c *heldCursor) close() {}

var errOutOfOrder = errors.New("the data changed while they were being read")

type head struct {
	record *record
	cursor cursor
	order  int
}

type heads []*head

func (h heads) Len() int      { return len(h) }
func (h heads) Swap(a, b int) { h[a], h[b] = h[b], h[a] }
func (h heads) Less(a, b int) bool {
	return cmp.Or(cmp.Compare(h[a].record.time, h[b].record.time), h[a].order-h[b].order) < 0
}
func (h *heads) Push(x any) { *h = append(*h, x.(*head)) }
func (h *heads) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// merge visits all records in time order. If a source is not in order it returns errOutOfOrder.
func merge(ctx context.Context, sources []*source, visit func(*record) error) error {
	var waiting heads
	for order, s := range sources {
		c, err := s.open()
		if err != nil {
			return err
		}
		defer c.close()
		r, err := c.next()
		if err != nil {
			return err
		}
		if r != nil {
			heap.Push(&waiting, &head{r, c, order})
		}
	}
	for count, latest := 0, math.Inf(-1); len(waiting) > 0; count++ {
		h := waiting[0]
		if h.record.time < latest {
			return errOutOfOrder
		}
		latest, h.record.source = h.record.time, sources[h.order]
		err := visit(h.record)
		if err == nil && count%checkEvery == 0 {
			err = ctx.Err()
		}
		if err == nil {
			h.record, err = h.cursor.next()
		}
		if err != nil {
			return err
		}
		if h.record == nil {
			heap.Pop(&waiting)
		} else if len(waiting) > 1 {
			heap.Fix(&waiting, 0)
		}
	}
	return nil
}

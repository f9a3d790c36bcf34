package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

type item struct{ key, tag int }

func main() {
	r := rand.New(rand.NewPCG(1, 2))
	byKey := func(a, b item) int { return cmp.Or(cmp.Compare(a.key/2, b.key/2), 0) }
	for n := range 12 {
		var x []int
		var items []item
		for i := range n * n / 2 {
			x, items = append(x, r.IntN(6)), append(items, item{r.IntN(9), i})
		}
		unstable, stable := slices.Clone(items), slices.SortedStableFunc(slices.Values(items), byKey)
		slices.SortFunc(unstable, byKey)
		fmt.Println(unstable, stable, unstable == nil, slices.IsSortedFunc(items, byKey), slices.SortedFunc(slices.Values(items), byKey))
		sorted := slices.Sorted(slices.Values(x))
		at, found := slices.BinarySearch(sorted, 3)
		fmt.Println(sorted, at, found, slices.IsSorted(x), slices.Compare(x, sorted), slices.Compare(x[:n/3], x), slices.Equal(x, sorted), slices.Index(x, 2))
		fmt.Println(slices.Compact(sorted), sorted, slices.Collect(slices.Chunk(x, 5)), slices.Repeat(x[:n/4], 2), slices.Concat(x, x[:n/3]) == nil)
		if n < 3 {
			continue
		}
		fmt.Println(slices.MinFunc(items, byKey), slices.MaxFunc(items, byKey), slices.Min(x), slices.Max(x), slices.ContainsFunc(x, func(v int) bool { return v > 4 }))
		y := slices.Clip(slices.Clone(x))
		fmt.Println(slices.Insert(y, 1, y[2:4]...), y, slices.Replace(y, 0, 3, 8), y, slices.Delete(y, 1, 2), y)
		fmt.Println(slices.DeleteFunc(y, func(v int) bool { return v%2 == 0 }), y, slices.Insert(y[:2], 1, y[:2]...), y, cap(slices.Grow(y, 40)) >= len(y)+40)
		fmt.Println(slices.CompactFunc(x, func(a, b int) bool { return a == b+1 }), x)
	}
	nan := math.NaN()
	f := []float32{2, float32(nan), -1}
	slices.Sort(f)
	fmt.Println(f, slices.Max(f), cmp.Less(nan, 0), cmp.Compare(nan, nan), cmp.Compare(1, nan), cmp.Or("", "b"))
	m := map[string]int{"a": 1, "b": 2}
	twin := maps.Clone(m)
	maps.Copy(twin, map[string]int{"c": 3})
	maps.DeleteFunc(twin, func(_ string, v int) bool { return v == 1 })
	fmt.Println(twin, maps.Equal(m, twin), maps.Equal(m, maps.Collect(maps.All(m))), slices.Sorted(maps.Values(twin)), maps.Clone(map[int]int(nil)) == nil)
}

package work

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Each calls do for 0 to count−1, starting in that order and on at most so many cores, until one fails.
func Each(ctx context.Context, count, cores int, do func(ctx context.Context, i int) error) error {
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(cores)
	for i := 0; i < count && inner.Err() == nil; i++ {
		group.Go(func() error { return do(inner, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return context.Cause(ctx)
}

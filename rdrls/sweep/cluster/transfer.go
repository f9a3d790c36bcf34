package cluster

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// longestTransfer bounds the wait for one message on a link that still seems to work.
const longestTransfer = 10 * time.Minute

// untilLost returns a context for one request, which ends once the request or its answer must have been lost.
// Time alone cannot show that, since on a slow link either may still be on its way, and sending it again only
// makes the link slower. A ping queues behind whatever is in transit, so each half of the wait ends with one.
func untilLost(ctx context.Context, conn *nats.Conn, wait time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, longestTransfer)
	go func() {
		defer cancel()
		for range 2 {
			if !pause(ctx, wait/2) || conn.FlushWithContext(ctx) != nil {
				return
			}
		}
	}()
	return ctx, cancel
}

// publish tries until the stream has the message, and reports whether it does.
// The price is that it may have it twice.
func publish(ctx context.Context, js jetstream.JetStream, message *nats.Msg) bool {
	for ctx.Err() == nil {
		attempt, cancel := untilLost(ctx, js.Conn(), askTimeout)
		_, err := js.PublishMsg(attempt, message)
		if cancel(); err == nil {
			return true
		}
		pause(ctx, pulse/4)
	}
	return false
}

// next waits a few seconds for a job. It has a deadline so that a request which the server has lost is soon made again.
func next(ctx context.Context, consumer jetstream.Consumer) (jetstream.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	return consumer.Next(jetstream.FetchContext(ctx))
}

// pause waits, and reports whether the context is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

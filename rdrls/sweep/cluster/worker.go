package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/rdrls/lab/rdrls"
)

// worker follows a coordinator from one run to the next.
type worker struct {
	config Config
	name   string
	queue  queue
	news   chan *nats.Msg
	// Blocks and plans travel on bulk, so that on a slow link they do not hold up the signs of life on conn.
	conn, bulk *nats.Conn
}

// Work joins a coordinator and computes its jobs. It returns nil when the
// coordinator closes. It may start first, and outlasts a restart of the
// coordinator, waiting each time for up to [Config.Patience].
//
// It returns an error at once if its secret or version is refused, or if it
// lacks one of the sweep's algorithms or gets other numbers from it.
func Work(ctx context.Context, config Config) error {
	config, err := config.resolved()
	if err != nil {
		return err
	}
	if ctx == nil {
		ctx = context.Background()
	}
	config.Cores = cmp.Or(config.Cores, runtime.GOMAXPROCS(0))
	host, _ := os.Hostname() // the name is only for people
	w := &worker{config: config, name: fmt.Sprintf("%s:%d", host, os.Getpid()), queue: queue(config.Queue), news: make(chan *nats.Msg, 64)}
	if w.conn, err = w.connect(ctx); err != nil {
		return err
	}
	defer w.conn.Close()
	if w.bulk, err = w.connect(ctx); err != nil {
		return err
	}
	defer w.bulk.Close()
	if _, err := w.conn.ChanSubscribe(w.queue.news(), w.news); err != nil {
		return err
	}
	return w.follow(ctx)
}

func (w *worker) connect(ctx context.Context) (*nats.Conn, error) {
	for began, first := time.Now(), true; ; first = false {
		conn, err := w.config.dial()
		if err == nil || isFinal(err) {
			return conn, err
		}
		if time.Since(began) > w.config.Patience {
			return nil, fmt.Errorf("no coordinator answered in %v; check the address, and that the sweep is running (%w)", w.config.Patience, err)
		}
		if first {
			w.config.Log(fmt.Sprintf("waiting up to %v for a coordinator (%v)", w.config.Patience, err))
		}
		if !pause(ctx, pulse/2) {
			return nil, context.Cause(ctx)
		}
	}
}

// follow keeps a shift going on whichever run the coordinator names.
func (w *worker) follow(ctx context.Context) error {
	current := idle()
	defer func() { current.end() }()
	heard, joined := time.Now(), false
	for news := (*nats.Msg)(nil); ; {
		now, answered := w.hear(ctx, news)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !answered && w.conn.IsClosed() || w.bulk.IsClosed():
			return w.config.explain(cmp.Or(w.conn.LastError(), w.bulk.LastError(), nats.ErrConnectionClosed))
		case !answered && time.Since(heard) > w.config.Patience:
			return fmt.Errorf("no coordinator answered on the queue %q of %s for %v; check that the sweep is running", w.queue, w.config.Address, w.config.Patience)
		case !answered:
			if joined {
				w.config.Log(fmt.Sprintf("lost the coordinator; waiting up to %v for it", w.config.Patience))
			}
			joined = false
		case now.Version != rdrls.Version:
			return fmt.Errorf("this worker was refused: it is version %s and the coordinator is %q; use the same release for both", rdrls.Version, now.Version)
		case now.Over:
			w.config.Log("the sweep is over")
			return nil
		default:
			if !joined {
				w.config.Log(fmt.Sprintf("joined %s; cores: %d", w.config.Address, w.config.Cores))
			}
			if heard, joined = time.Now(), true; now.Run != current.run.id {
				current.end()
				current = w.begin(ctx, now)
			}
		}
		select {
		case news = <-w.news:
		case <-time.After(pulse):
			news = nil
		case err := <-current.unfit:
			_, _ = w.conn.Request(w.queue.greetings(), encode(greeting{rdrls.Version, w.name, err.Error()}), pulse) // a courtesy
			return fmt.Errorf("this worker cannot run the sweep: %w", err)
		case <-ctx.Done():
		}
	}
}

// hear returns the status in a piece of news, or else asks for it.
func (w *worker) hear(ctx context.Context, news *nats.Msg) (now status, answered bool) {
	if news != nil && json.Unmarshal(news.Data, &now) == nil && now.Over {
		return now, true
	}
	// Other news is only a prompt to ask, since it may be older than the last answer.
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	answer, err := w.conn.RequestWithContext(ctx, w.queue.greetings(), encode(greeting{Version: rdrls.Version, Worker: w.name}))
	var fresh status
	answered = err == nil && json.Unmarshal(answer.Data, &fresh) == nil
	return fresh, answered
}

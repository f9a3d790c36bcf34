package cluster

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
)

// shift is a worker's part in one run.
type shift struct {
	*worker
	run run
	// js is on the worker's conn, and uploads on its bulk, where sending admits one report at a time.
	js, uploads jetstream.JetStream
	sending     sync.Mutex
	// unfit gets the reason if this worker cannot do the run's jobs.
	unfit chan error
	// end stops the shift and waits for it.
	end func()

	mutex sync.Mutex
	plans map[int]func() (rdrls.Plan, error)
}

func idle() *shift { return &shift{end: func() {}} }

func (w *worker) begin(ctx context.Context, now status) *shift {
	if now.Run == "" {
		return idle()
	}
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan struct{})
	s := &shift{
		worker: w, run: run{w.queue, now.Run}, unfit: make(chan error, 1), plans: map[int]func() (rdrls.Plan, error){},
		end: func() {
			cancel()
			<-ended
		},
	}
	go func() {
		defer close(ended)
		if err := s.serve(ctx, now.Tests); ctx.Err() == nil {
			s.unfit <- err
		}
	}()
	return s
}

// serve returns only when it is cancelled or the worker proves unfit.
func (s *shift) serve(ctx context.Context, tests []int) (err error) {
	for _, p := range tests {
		if _, err := s.plan(ctx, p); err != nil {
			return err
		}
	}
	if s.js, err = jetstream.New(s.conn); err != nil {
		return err
	}
	if s.uploads, err = jetstream.New(s.bulk); err != nil {
		return err
	}
	var consumer jetstream.Consumer
	for consumer, err = s.js.Consumer(ctx, s.run.stream(), jobs); err != nil; consumer, err = s.js.Consumer(ctx, s.run.stream(), jobs) {
		if !pause(ctx, pulse/4) {
			return context.Cause(ctx)
		}
	}
	// Each core asks for one job at a time. The client's default is to hoard 500.
	return work.Each(ctx, s.config.Cores, s.config.Cores, func(ctx context.Context, _ int) error {
		for ctx.Err() == nil {
			message, err := next(ctx, consumer)
			if err != nil {
				pause(ctx, pulse/10)
			} else if err := s.handle(ctx, message); err != nil {
				return err
			}
		}
		return nil
	})
}

// handle takes a job off the queue only once its block is in the stream. In any other case it hands it back.
func (s *shift) handle(ctx context.Context, message jetstream.Msg) error {
	defer keepAlive(message)()
	var job work.Job
	delivery, err := message.Metadata()
	if err != nil || json.Unmarshal(message.Data(), &job) != nil {
		_ = message.Term()
		return nil
	}
	report := func(outcome string, data []byte) bool {
		header := nats.Header{jobHeader: {strconv.Itoa(job.Index)}, outcomeHeader: {outcome}}
		s.sending.Lock()
		defer s.sending.Unlock()
		return publish(ctx, s.uploads, &nats.Msg{Subject: s.run.subject(reports), Header: header, Data: data})
	}
	done := false
	defer func() {
		if !done {
			s.handBack(ctx, message)
		}
	}()
	if delivery.NumDelivered > mostDeliveries {
		if done = report(abandoned, fmt.Appendf(nil, "it was given out %d times and never finished; it may be crashing workers, or taking more time or memory than they have", mostDeliveries)); done {
			_ = message.Ack()
		}
		return nil
	}
	plan, err := s.plan(ctx, job.Plan)
	if err != nil {
		return err
	}
	block, err := job.Run(ctx, plan, 1, nil)
	sealed := block.Seal(s.run.owner(job))
	if err == nil && len(sealed) > messageSize-1024 {
		err = fmt.Errorf("its result has %d bytes, which is more than a message holds", len(sealed))
	}
	switch {
	case ctx.Err() != nil:
	case err != nil:
		report(failed, fmt.Appendf(nil, "worker %s: %.4000s", s.name, err))
	case report(finished, sealed):
		done, _ = true, message.Ack() // if that is lost, the job is done twice
	}
	return nil
}

// handBack returns a job to the queue. A worker that is leaving queues it afresh, since
// deliveries are counted to catch a job that crashes workers, and this is no fault of the job's.
// The delays keep it from the worker's other cores, if they too are stopping.
func (s *shift) handBack(ctx context.Context, message jetstream.Msg) {
	if ctx.Err() != nil {
		time.Sleep(pulse / 4)
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), pulse)
		defer cancel()
		if _, err := s.js.Publish(last, message.Subject(), message.Data()); err == nil {
			_ = message.DoubleAck(last)
			return
		}
	}
	_ = message.NakWithDelay(pulse / 4)
}

// keepAlive tells the server that a job is in hand, until the function that it returns is called.
func keepAlive(message jetstream.Msg) (stop func()) {
	stopped := make(chan struct{})
	go func() {
		for ticks := time.Tick(ackWait / 8); ; {
			select {
			case <-ticks:
				_ = message.InProgress()
			case <-stopped:
				return
			}
		}
	}()
	return func() { close(stopped) }
}

// plan fetches and checks a plan once for all the cores. Jobs come in the order of their plans, so few are kept.
func (s *shift) plan(ctx context.Context, p int) (rdrls.Plan, error) {
	s.mutex.Lock()
	if s.plans[p] == nil {
		if len(s.plans) > 2*s.config.Cores {
			clear(s.plans)
		}
		s.plans[p] = sync.OnceValues(func() (rdrls.Plan, error) { return s.fetch(ctx, p) })
	}
	get := s.plans[p]
	s.mutex.Unlock()
	return get()
}

func (s *shift) fetch(ctx context.Context, p int) (rdrls.Plan, error) {
	var packed []byte
	for wait := askTimeout; ; {
		attempt, cancel := untilLost(ctx, s.bulk, wait)
		part, err := s.bulk.RequestWithContext(attempt, s.run.subject(plans), encode(partRequest{p, len(packed)}))
		if attempt.Err() != nil {
			wait = min(2*wait, longestTransfer) // the slow link may be the coordinator's, which we cannot watch
		}
		if cancel(); err != nil {
			if !pause(ctx, pulse/4) {
				return rdrls.Plan{}, context.Cause(ctx)
			}
			continue
		}
		if packed = append(packed, part.Data...); len(part.Data) < partSize {
			return unpack(ctx, packed)
		}
	}
}

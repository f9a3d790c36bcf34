package kernel

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/rdrls/lab/internal/jupyter/wire"
)

// Jupyter's server discards output beyond 1 MB or 1000 messages a second, and ZeroMQ queues without
// limit. So text goes out in batches, and a cell that prints faster is made to wait.
const (
	batchDelay = 50 * time.Millisecond
	batchSize  = 32 << 10
	// byteTime is the wait for each byte, and messageTime for each message, once burst has been used.
	byteTime    = 1500 * time.Nanosecond
	messageTime = 2 * time.Millisecond
	burst       = time.Second
	// cellLimit is how much text a cell shows. Of the rest only the last tailSize bytes are kept.
	cellLimit = 8 << 20
	tailSize  = 16 << 10
)

// output publishes, in order, all that cells print and display.
type output struct {
	publish func(parent wire.Message, kind string, content any)
	pipes   []*pipe

	mu sync.Mutex
	// The cell that ran last, which also gets what its goroutines print afterwards.
	parent      wire.Message
	silent      bool
	interrupted <-chan struct{}
	shown       int
	// idleBars are the cell's progress displays that another run may take.
	idleBars []string

	name    string // the stream that pending belongs to
	pending []byte
	timer   *time.Timer
	// paid is when the messages sent so far will have been paid for.
	paid time.Time

	beyond int // bytes printed beyond the limit
	tail   []byte
}

func newOutput(publish func(wire.Message, string, any)) *output { return &output{publish: publish} }

type streamWriter struct {
	output *output
	name   string
}

func (o *output) stream(name string) io.Writer { return streamWriter{o, name} }

func (w streamWriter) Write(text []byte) (int, error) {
	for batch := text; len(batch) > 0; {
		n := min(len(batch), batchSize)
		w.output.pause(w.output.add(w.name, batch[:n]))
		batch = batch[n:]
	}
	return len(text), nil
}

// add takes text, and returns how long its writer should wait.
func (o *output) add(name string, text []byte) time.Duration {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.silent {
		return 0
	}
	if o.shown >= cellLimit {
		o.beyond += len(text)
		if o.tail = append(o.tail, text...); len(o.tail) > 2*tailSize {
			o.tail = append(o.tail[:0], o.tail[len(o.tail)-tailSize:]...)
		}
		return 0
	}
	if name != o.name {
		o.sendPending(true)
	}
	o.name, o.pending = name, append(o.pending, text...)
	if o.shown += len(text); o.shown >= cellLimit {
		// Stop at the end of a line, and not in the middle of a number.
		end := bytes.LastIndexByte(o.pending, '\n') + 1
		o.tail, o.beyond = bytes.Clone(o.pending[end:]), len(o.pending)-end
		o.pending = o.pending[:end]
		o.sendPending(true)
		o.emit("stream", wire.Stream{Name: "stderr", Text: fmt.Sprintf(
			"\nnote: this cell has printed %d MiB; only the end of the rest will be shown\n", cellLimit>>20)}, 0)
	}
	if len(o.pending) >= batchSize {
		o.sendPending(false)
	}
	if o.timer == nil && len(o.pending) > 0 {
		o.timer = time.AfterFunc(batchDelay, o.flush)
	}
	return time.Until(o.paid) - burst
}

func (o *output) pause(wait time.Duration) {
	if wait <= 0 {
		return
	}
	o.mu.Lock()
	interrupted := o.interrupted
	o.mu.Unlock()
	select {
	case <-time.After(wait):
	case <-interrupted:
	}
}

// sendPending publishes the batch. Unless all is set, a character that is only partly written waits.
func (o *output) sendPending(all bool) {
	end := len(o.pending)
	for i := end - 1; !all && i >= max(0, end-utf8.UTFMax); i-- {
		if utf8.RuneStart(o.pending[i]) {
			if !utf8.FullRune(o.pending[i:]) {
				end = i
			}
			break
		}
	}
	if end > 0 {
		text := string(o.pending[:end])
		encoded, _ := json.Marshal(text) // the server counts these bytes, of which a newline has two and < six
		o.emit("stream", wire.Stream{Name: o.name, Text: text}, len(encoded))
		o.pending = append(o.pending[:0], o.pending[end:]...)
	}
}

func (o *output) emit(kind string, content any, size int) {
	if o.silent {
		return
	}
	if now := time.Now(); o.paid.Before(now) {
		o.paid = now
	}
	o.paid = o.paid.Add(messageTime + time.Duration(size)*byteTime)
	o.publish(o.parent, kind, content)
}

func (o *output) flush() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.timer = nil
	o.sendPending(false)
}

// send publishes a message after the text printed so far.
func (o *output) send(kind string, content any) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.sendPending(true)
	if kind == "error" || kind == "execute_result" {
		o.sendTail()
	}
	o.emit(kind, content, 0)
}

// complain shows the kernel's own words on standard error, however much the cell has printed.
func (o *output) complain(text string) {
	if text != "" {
		o.send("stream", wire.Stream{Name: "stderr", Text: text})
	}
}

func (o *output) sendTail() {
	if o.beyond == 0 {
		return
	}
	if o.beyond > len(o.tail) {
		o.tail = o.tail[bytes.IndexByte(o.tail, '\n')+1:]
		o.emit("stream", wire.Stream{Name: "stderr", Text: fmt.Sprintf("note: %d bytes were left out\n", o.beyond-len(o.tail))}, 0)
	}
	o.emit("stream", wire.Stream{Name: o.name, Text: string(o.tail)}, len(o.tail))
	o.beyond, o.tail = 0, nil
}

func (o *output) begin(ctx context.Context, request wire.Message, silent bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.sendPending(true)
	o.sendTail()
	if o.silent, o.interrupted = silent, ctx.Done(); !silent {
		o.parent, o.shown, o.idleBars, o.paid = request, 0, nil, time.Time{}
	}
}

// end publishes the last of a cell's output.
func (o *output) end() {
	o.drainProcess()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.sendPending(true)
	o.sendTail()
	o.silent, o.interrupted = false, nil
}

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
	// A cell shows this much text. Of the rest only the last tailLines lines, within tailSize bytes, are kept.
	// A browser freezes on far less than a file can hold.
	browserLines, browserBytes = 10_000, 1 << 20
	fileBytes                  = 8 << 20
	tailLines, tailSize        = 100, 16 << 10
)

// output publishes, in order, all that cells print and display.
type output struct {
	publish func(parent wire.Message, kind string, content any)
	pipes   []*pipe
	// displayed holds the IDs of the displays that were sent.
	displayed sync.Map

	mu sync.Mutex
	// The cell that ran last, which also gets what its goroutines print afterwards.
	parent      wire.Message
	silent      bool
	interrupted <-chan struct{}
	// watched is set if a person sees the output as it comes.
	watched bool
	// room is how many more lines and bytes may be shown. The cell is full when either is used up.
	room struct{ lines, bytes int }
	// caught, if not nil, takes the text instead.
	caught *bytes.Buffer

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
	if o.caught != nil {
		o.caught.Write(text[:min(len(text), max(tailSize-o.caught.Len(), 0))])
		return 0
	}
	if o.beyond > 0 {
		o.holdBack(text)
		return 0
	}
	if name != o.name {
		o.sendPending(true)
	}
	fits := o.takeRoom(text)
	o.name, o.pending = name, append(o.pending, text[:fits]...)
	if fits < len(text) {
		// Stop at the end of a line, and not in the middle of a number.
		end := bytes.LastIndexByte(o.pending, '\n') + 1
		o.holdBack(o.pending[end:])
		o.holdBack(text[fits:])
		o.pending = o.pending[:end]
		o.sendPending(true)
		o.emit("stream", wire.Stream{Name: "stderr", Text: "note: this cell prints more than a notebook can show, so only " +
			"the end of the rest will follow. To keep all of it, write it to a file.\n"}, 0)
	}
	if len(o.pending) >= batchSize {
		o.sendPending(false)
	}
	if o.timer == nil && len(o.pending) > 0 {
		o.timer = time.AfterFunc(batchDelay, o.flush)
	}
	return time.Until(o.paid) - burst
}

// takeRoom returns how much of a text may be shown.
func (o *output) takeRoom(text []byte) (fits int) {
	for line := range bytes.Lines(text) {
		if o.room.lines == 0 || len(line) > o.room.bytes {
			break
		}
		fits, o.room.bytes = fits+len(line), o.room.bytes-len(line)
		if line[len(line)-1] == '\n' {
			o.room.lines--
		}
	}
	return fits
}

func (o *output) holdBack(text []byte) {
	o.beyond += len(text)
	if o.tail = append(o.tail, text...); len(o.tail) > 2*tailSize {
		o.tail = append(o.tail[:0], o.tail[len(o.tail)-tailSize:]...)
	}
}

// catch returns what is printed during some work, in place of showing it.
func (o *output) catch(work func()) (printed string) {
	swap := func(next *bytes.Buffer) (previous *bytes.Buffer) {
		o.drainProcess()
		o.mu.Lock()
		defer o.mu.Unlock()
		previous, o.caught = o.caught, next
		return previous
	}
	text := &bytes.Buffer{}
	outer := swap(text)
	defer func() {
		swap(outer)
		if printed = text.String(); len(printed) >= tailSize {
			printed += "\n(the rest is left out)"
		}
	}()
	work()
	return ""
}

func (o *output) isWatched() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.watched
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

// say is complain for standard output.
func (o *output) say(text string) { o.send("stream", wire.Stream{Name: "stdout", Text: text}) }

func (o *output) sendTail() {
	if o.beyond == 0 {
		return
	}
	if lines := bytes.SplitAfter(o.tail, []byte("\n")); o.beyond > len(o.tail) || len(lines) > tailLines+1 {
		o.tail = bytes.Join(lines[max(len(lines)-tailLines-1, min(1, len(lines)-1)):], nil)
		o.emit("stream", wire.Stream{Name: "stderr", Text: fmt.Sprintf("note: %d bytes were left out\n", o.beyond-len(o.tail))}, 0)
	}
	o.emit("stream", wire.Stream{Name: o.name, Text: string(o.tail)}, len(o.tail))
	o.beyond, o.tail = 0, nil
}

func (o *output) begin(ctx context.Context, request wire.Message, silent, watched bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.sendPending(true)
	o.sendTail()
	if o.silent, o.interrupted = silent, ctx.Done(); !silent {
		o.parent, o.watched, o.paid = request, watched, time.Time{}
		o.room.lines, o.room.bytes = fileBytes, fileBytes
		if watched {
			o.room.lines, o.room.bytes = browserLines, browserBytes
		}
	}
}

// answer publishes in answer to a message that is no cell, until done is called.
func (o *output) answer(m wire.Message) (done func()) {
	swap := func(parent wire.Message) (previous wire.Message) {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.sendPending(true)
		previous, o.parent = o.parent, parent
		return previous
	}
	cell := swap(m)
	return func() { swap(cell) }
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

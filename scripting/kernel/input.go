package kernel

import (
	"context"
	"encoding/json"
	"io"
	"sync"

	"github.com/rdrls/lab/internal/jupyter/wire"
)

// input is a cell's standard input. Each line is asked of the front end; without one that answers, it is empty.
type input struct {
	server  *server
	replies chan string

	mu      sync.Mutex
	request wire.Message
	// ended is nil unless a cell may read.
	ended  <-chan struct{}
	unread []byte
}

// open lets a cell read, until ctx ends or the returned function is called.
func (in *input) open(ctx context.Context, request wire.Message, allowed bool) context.CancelFunc {
	ctx, cancel := context.WithCancel(ctx)
	in.mu.Lock()
	defer in.mu.Unlock()
	in.request, in.ended, in.unread = request, nil, nil
	if allowed {
		in.ended = ctx.Done()
	}
	return cancel
}

func (in *input) Read(p []byte) (int, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.unread) == 0 {
		line, ok := in.ask()
		if !ok {
			return 0, io.EOF
		}
		in.unread = []byte(line + "\n")
	}
	n := copy(p, in.unread)
	in.unread = in.unread[n:]
	return n, nil
}

func (in *input) ask() (line string, ok bool) {
	if in.ended == nil {
		return "", false
	}
	select {
	case <-in.ended:
		return "", false
	case <-in.replies: // an answer that came after its cell was interrupted
	default:
	}
	s := in.server
	s.output.flush() // the question comes before the box
	_, _ = s.wire.Send(s.stdin, in.request.Route, in.request, "input_request", struct {
		Prompt   string `json:"prompt"`
		Password bool   `json:"password"`
	}{}) // as with any reply, an error may be a stale connection's
	select {
	case line := <-in.replies:
		return line, line != "\x04" // a console sends Ctrl-D for the end
	case <-in.ended:
		return "", false
	}
}

func (in *input) deliver(m wire.Message) {
	var reply struct{ Value string }
	if m.Type == "input_reply" && json.Unmarshal(m.Content, &reply) == nil {
		select {
		case in.replies <- reply.Value:
		default:
		}
	}
}

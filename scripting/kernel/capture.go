package kernel

import (
	"bytes"
	"errors"
	"io"
	"os"
	"time"
)

// pipe stands in for os.Stdout or os.Stderr, so that what compiled code prints reaches the notebook.
type pipe struct {
	w       *os.File
	drained chan struct{}
}

// marker is a byte that UTF-8 never holds. When it comes out of a pipe, so has all that went in before it.
const marker = 0xFF

// captureProcess redirects the process's standard streams until release is called.
func (o *output) captureProcess() (release func(), err error) {
	stdout, stderr := os.Stdout, os.Stderr
	release = func() {
		os.Stdout, os.Stderr = stdout, stderr
		for _, p := range o.pipes {
			_ = p.w.Close() // its reader ends
		}
	}
	for name, file := range map[string]**os.File{"stdout": &os.Stdout, "stderr": &os.Stderr} {
		r, w, err := os.Pipe()
		if err != nil {
			release()
			return nil, err
		}
		p := &pipe{w: w, drained: make(chan struct{}, 1)}
		o.pipes, *file = append(o.pipes, p), w
		go p.copy(o.stream(name), r)
	}
	return release, nil
}

func (p *pipe) copy(to io.Writer, from *os.File) {
	defer from.Close()
	for buffer := make([]byte, batchSize); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		parts := bytes.Split(buffer[:n], []byte{marker})
		for _, part := range parts {
			_, _ = to.Write(part) // a stream never fails
		}
		if len(parts) > 1 {
			select {
			case p.drained <- struct{}{}:
			default:
			}
		}
	}
}

// drainProcess waits until what compiled code has printed is in the output.
func (o *output) drainProcess() {
	for _, p := range o.pipes {
		select {
		case <-p.drained: // left by a stray marker
		default:
		}
		if _, err := p.w.Write([]byte{marker}); errors.Is(err, os.ErrClosed) {
			continue
		}
		select {
		case <-p.drained:
		case <-time.After(time.Second):
		}
	}
}

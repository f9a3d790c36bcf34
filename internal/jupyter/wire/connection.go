package wire

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/transport"
)

// Connection is the content of a connection file.
type Connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Scheme    string `json:"signature_scheme"`
	Key       string `json:"key"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	Stdin     int    `json:"stdin_port"`
	IOPub     int    `json:"iopub_port"`
	Heartbeat int    `json:"hb_port"`
}

// ReadConnection reads and checks a connection file.
func ReadConnection(path string) (Connection, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Connection{}, err
	}
	c := Connection{Transport: "tcp", Scheme: "hmac-sha256"}
	switch err = json.Unmarshal(text, &c); {
	case err != nil:
	case c.Transport != "tcp" && c.Transport != "ipc":
		err = fmt.Errorf("the transport is %q, not tcp or ipc", c.Transport)
	case c.Scheme != "hmac-sha256" && c.Key != "":
		err = fmt.Errorf("the signature scheme is %q, not hmac-sha256", c.Scheme)
	case c.IP == "" || min(c.Shell, c.Control, c.Stdin, c.IOPub, c.Heartbeat) <= 0:
		err = errors.New("it needs an ip and five ports")
	}
	if err != nil {
		return Connection{}, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

// Endpoint returns the address of one of the connection's ports.
func (c Connection) Endpoint(port int) string {
	if c.Transport == "ipc" {
		return fmt.Sprintf("ipc://%s-%d", c.IP, port)
	}
	return "tcp://" + net.JoinHostPort(c.IP, strconv.Itoa(port))
}

// Listen binds a socket to one of the connection's ports.
func (c Connection) Listen(socket zmq4.Socket, port int) error {
	if err := registerTransports(); err != nil {
		return err
	}
	return socket.Listen("guarded-" + c.Endpoint(port))
}

// patience is how long a peer may hold up a socket. zmq4 greets its peers, and writes to them, one
// at a time, so without a limit one suspended client would stop the kernel for all.
const patience = 5 * time.Second

var registerTransports = sync.OnceValue(func() error {
	return errors.Join(
		zmq4.RegisterTransport("guarded-tcp", guardedTransport{transport.New("tcp")}),
		zmq4.RegisterTransport("guarded-ipc", guardedTransport{transport.New("unix")}))
})

type guardedTransport struct{ transport.Transport }

func (t guardedTransport) Listen(ctx context.Context, address string) (net.Listener, error) {
	listener, err := t.Transport.Listen(ctx, address)
	return guardedListener{listener}, err
}

type guardedListener struct{ net.Listener }

func (l guardedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &guardedConn{Conn: conn}, conn.SetReadDeadline(time.Now().Add(patience))
}

// guardedConn drops a peer that does not greet, or stops reading. A ZeroMQ client reconnects by itself.
type guardedConn struct {
	net.Conn
	received int
}

func (c *guardedConn) Read(p []byte) (int, error) {
	const greeting = 64 // bytes; the handshake ends with the command that follows it
	n, err := c.Conn.Read(p)
	if c.received <= greeting {
		if c.received += n; c.received > greeting {
			_ = c.SetReadDeadline(time.Time{}) // it fails only when closed, as the next read will say
		}
	}
	return n, c.closeOn(err)
}

func (c *guardedConn) Write(p []byte) (int, error) {
	written := 0
	for {
		_ = c.SetWriteDeadline(time.Now().Add(patience)) // as in Read
		n, err := c.Conn.Write(p[written:])
		written += n
		if n == 0 || !errors.Is(err, os.ErrDeadlineExceeded) {
			return written, c.closeOn(err)
		}
	}
}

func (c *guardedConn) closeOn(err error) error {
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	_ = c.Close()
	return &net.OpError{Op: "wait", Err: net.ErrClosed} // zmq4 would keep a connection that merely timed out
}

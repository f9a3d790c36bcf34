// Package cluster spreads a sweep over many machines through NATS JetStream.
//
// One program coordinates: it calls [Listen], or [Connect] to use an existing
// NATS server, and then [Coordinator.Run]. Any number call [Work], and may join
// and leave at any time. Jobs are data, never code, so for your own algorithm both
// sides call [github.com/rdrls/lab/rdrls.Register] first.
package cluster

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// Config says how a coordinator and its workers meet.
type Config struct {
	// Address is the HOST:PORT to listen on or to dial. To Listen, port 0 means any free one.
	Address string
	// Token is the shared secret. Empty means the value of RDRLS_TOKEN; one of the two is required.
	Token string
	// TLS, if set, encrypts every connection. Listen needs its Certificates; the others check the server against its RootCAs.
	TLS *tls.Config
	// Queue keeps apart the sweeps that share an existing server. Empty means "sweep".
	Queue string
	// Log, if set, is given a line of news at a time, such as a worker joining.
	Log func(line string)

	// Cores is how many a worker uses. Zero means all.
	Cores int
	// Patience is how long to wait for a server or a coordinator that does not answer. Zero means five minutes.
	Patience time.Duration
}

var queueName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// resolved returns a checked copy with the defaults filled in, and a Log that any goroutine may call.
func (c Config) resolved() (Config, error) {
	c.Token, c.Queue, c.Patience = cmp.Or(c.Token, os.Getenv("RDRLS_TOKEN")), cmp.Or(c.Queue, "sweep"), cmp.Or(c.Patience, 5*time.Minute)
	c.Address = strings.TrimPrefix(c.Address, "nats://")
	host, port, _ := net.SplitHostPort(c.Address)
	_, portErr := strconv.ParseUint(port, 10, 16)
	switch {
	case strings.ContainsAny(c.Address, "@,/"): // it may hold a secret, so it is not repeated
		return c, errors.New("the address must be a bare HOST:PORT; the secret goes in RDRLS_TOKEN")
	case host == "" || portErr != nil: // NATS would take no host for every interface
		return c, fmt.Errorf("the address is %q; it must be HOST:PORT with both parts, such as 127.0.0.1:4222", c.Address)
	case strings.TrimSpace(c.Token) == "":
		return c, errors.New("RDRLS_TOKEN is not set; give the coordinator and its workers the same secret, such as the output of: openssl rand -hex 16")
	case len(c.Token) > 512 || strings.ToValidUTF8(c.Token, "") != c.Token:
		return c, errors.New("the secret in RDRLS_TOKEN must be text of at most 512 bytes")
	case !queueName.MatchString(c.Queue):
		return c, fmt.Errorf("the queue is %q; it must be up to 64 letters, digits, - and _", c.Queue)
	case c.Cores < 0 || c.Cores > 4096:
		return c, fmt.Errorf("the number of cores is %d; it must be in [0, 4096]", c.Cores)
	case c.Patience < 0:
		return c, fmt.Errorf("the time to wait is %v; it must not be negative", c.Patience)
	}
	log, mutex := c.Log, new(sync.Mutex)
	c.Log = func(line string) {
		mutex.Lock()
		defer mutex.Unlock()
		if log != nil {
			log(line)
		}
	}
	return c, nil
}

func (c Config) dial(more ...nats.Option) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Token(c.Token), nats.Timeout(handshakeTimeout), nats.PingInterval(pingInterval),
		// Our own patience decides when to give up.
		nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond),
		// What is said while disconnected is stale by the time it could be sent.
		nats.ReconnectBufSize(-1),
		// The secret goes to the address given, not to others that a server advertises.
		nats.IgnoreDiscoveredServers(),
		// The default handler writes to standard error. What matters also fails a call.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if c.TLS != nil {
		options = append(options, nats.Secure(c.TLS))
	}
	conn, err := nats.Connect("nats://"+c.Address, append(options, more...)...)
	if err != nil {
		return nil, c.explain(err)
	}
	return conn, nil
}

func (c Config) explain(err error) error {
	var untrusted *tls.CertificateVerificationError
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("%s refused the secret; set RDRLS_TOKEN to the one that it was started with (%w)", c.Address, err)
	case errors.As(err, &untrusted):
		return fmt.Errorf("%s has a certificate that is not trusted; name its authority with --tls-ca or Config.TLS (%w)", c.Address, err)
	}
	return fmt.Errorf("connecting to %s: %w", c.Address, err)
}

// isFinal reports whether dialling again would only fail again.
func isFinal(err error) bool {
	var untrusted *tls.CertificateVerificationError
	return errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrSecureConnWanted) || errors.As(err, &untrusted)
}

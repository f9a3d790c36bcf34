package cluster

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// embedded is a NATS server inside the coordinator. It keeps nothing on disk:
// the sweep's folder is the record, and a restart queues what that lacks.
type embedded struct {
	*server.Server
	scratch string
}

func startServer(c Config) (*embedded, error) {
	if c.TLS != nil && len(c.TLS.Certificates) == 0 && c.TLS.GetCertificate == nil {
		return nil, errors.New("Config.TLS has no certificate; give one, such as tls.LoadX509KeyPair returns")
	}
	host, portText, _ := net.SplitHostPort(c.Address)
	port, _ := strconv.Atoi(portText) // resolved has checked both
	if port == 0 {
		port = server.RANDOM_PORT // to NATS, 0 means 4222
	}
	// JetStream insists on a folder, and by default shares one with every other server on the machine.
	scratch, err := os.MkdirTemp("", "rdrls-nats-")
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(&server.Options{
		Host: host, Port: port, CustomClientAuthentication: secret(c.Token), AuthTimeout: handshakeTimeout.Seconds(),
		TLSConfig: c.TLS.Clone(), TLSTimeout: handshakeTimeout.Seconds(), PingInterval: pingInterval, MaxPayload: messageSize,
		JetStream: true, JetStreamMaxMemory: 2 * streamSize, StoreDir: scratch,
		NoSigs: true, // or it would take Ctrl-C for itself, and exit the program
	})
	if err != nil {
		_ = os.RemoveAll(scratch)
		return nil, err
	}
	e, log := &embedded{s, scratch}, fatalLog(make(chan string, 1))
	s.SetLogger(log, false, false)
	s.Start()
	select {
	case cause := <-log:
		err = fmt.Errorf("cannot listen on %s; give an address of this machine and a free port (%s)", c.Address, cause)
	default:
		if s.ReadyForConnections(handshakeTimeout) {
			return e, nil
		}
		err = fmt.Errorf("the server on %s did not start in %v", c.Address, handshakeTimeout)
	}
	e.stop()
	return nil, err
}

// linger gives workers a moment to hear that the sweep is over, and leave.
func (e *embedded) linger() {
	for deadline := time.Now().Add(2 * pulse); e.NumClients() > 1 && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
}

func (e *embedded) stop() {
	e.Shutdown()
	e.WaitForShutdown()
	_ = os.RemoveAll(e.scratch)
}

// secret admits the clients that know it. NATS's own check would take a secret that starts "$2a$" for a hash.
type secret string

func (s secret) Check(client server.ClientAuthentication) bool {
	return subtle.ConstantTimeCompare([]byte(s), []byte(client.GetOpts().Token)) == 1
}

// fatalLog keeps why the server could not start, which it tells only its log. Nothing else is logged.
type fatalLog chan string

func (l fatalLog) Fatalf(format string, v ...any) {
	select {
	case l <- fmt.Sprintf(format, v...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}

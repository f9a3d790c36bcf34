// Package wire carries the messages of the Jupyter protocol over ZeroMQ.
package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Version is the version of the protocol.
const Version = "5.3"

const delimiter = "<IDS|MSG>"

// Header identifies a message.
type Header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// Message is a message as received.
type Message struct {
	Header
	// ParentID is the ID of the message that caused this one.
	ParentID string
	Content  json.RawMessage
	// Route is where an answer goes.
	Route [][]byte
	// rawHeader returns in answers unchanged, with the fields that Header lacks.
	rawHeader []byte
}

// Session signs the messages that it sends and checks those that it receives.
type Session struct {
	id  string
	key []byte

	mu sync.Mutex
	// Signatures are remembered, in two generations, so that a message cannot be played again.
	seen, seenBefore map[string]bool
}

// NewSession returns a session for a connection's key. With no key, messages are not signed.
func NewSession(key string) *Session {
	return &Session{id: rand.Text(), key: []byte(key), seen: map[string]bool{}}
}

func (s *Session) sign(parts [][]byte) []byte {
	if len(s.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, s.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// Send sends content, as JSON, and returns the new message's ID. The parent may be the zero Message.
func (s *Session) Send(socket zmq4.Socket, route [][]byte, parent Message, kind string, content any) (string, error) {
	id := rand.Text()
	header, err := json.Marshal(Header{
		ID: id, Type: kind, Session: s.id, Username: "rdrls", Version: Version,
		Date: time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
	})
	if err != nil {
		return "", err
	}
	body, err := json.Marshal(content)
	if err != nil {
		return "", err
	}
	parts := [][]byte{header, []byte("{}"), []byte("{}"), body}
	if parent.rawHeader != nil {
		parts[1] = parent.rawHeader
	}
	if open, ok := content.(CommOpen); ok {
		parts[2] = fmt.Appendf(nil, `{"version":%q}`, open.Version)
	}
	frames := slices.Concat(route, [][]byte{[]byte(delimiter), s.sign(parts)}, parts)
	return id, socket.SendMulti(zmq4.NewMsgFrom(frames...))
}

// Decode checks and unpacks the frames of a message.
func (s *Session) Decode(frames [][]byte) (Message, error) {
	start := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, []byte(delimiter)) })
	if start < 0 || len(frames) < start+6 {
		return Message{}, errors.New("it lacks some of its parts")
	}
	signature, parts := frames[start+1], frames[start+2:start+6]
	if len(s.key) > 0 {
		if !hmac.Equal(signature, s.sign(parts)) {
			return Message{}, errors.New("its signature is wrong")
		}
		if s.isRepeat(string(signature)) {
			return Message{}, errors.New("it was received before")
		}
	}
	m := Message{Route: frames[:start], rawHeader: parts[0], Content: parts[3]}
	var parent Header
	if err := errors.Join(json.Unmarshal(parts[0], &m.Header), json.Unmarshal(parts[1], &parent)); err != nil {
		return Message{}, fmt.Errorf("its header is malformed: %w", err)
	}
	m.ParentID = parent.ID
	return m, nil
}

func (s *Session) isRepeat(signature string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seen[signature] || s.seenBefore[signature] {
		return true
	}
	if len(s.seen) == 1<<15 {
		s.seenBefore, s.seen = s.seen, map[string]bool{}
	}
	s.seen[signature] = true
	return false
}

package kernel

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rdrls/lab/internal/jupyter/wire"
	"github.com/rdrls/lab/scripting"
)

// cursorRequest is a question about code being edited.
type cursorRequest struct {
	Code string `json:"code"`
	// Cursor counts code points.
	Cursor int `json:"cursor_pos"`
}

// offset returns the cursor's place in bytes.
func (r cursorRequest) offset() int {
	runes := []rune(r.Code)
	return len(string(runes[:max(0, min(r.Cursor, len(runes)))]))
}

type completeReply struct {
	Status   string   `json:"status"`
	Matches  []string `json:"matches"`
	Start    int      `json:"cursor_start"`
	End      int      `json:"cursor_end"`
	Metadata struct {
		// Types gives JupyterLab an icon and a description for each match.
		Types []matchType `json:"_jupyter_types_experimental,omitempty"`
	} `json:"metadata"`
}

type matchType struct {
	Start     int    `json:"start"`
	End       int    `json:"end"`
	Text      string `json:"text"`
	Type      string `json:"type"`
	Signature string `json:"signature"`
}

func (s *server) complete(request cursorRequest) completeReply {
	code, _ := splitMagics(request.Code)
	end := request.offset()
	start, completions := s.session.Complete(code, end)
	reply := completeReply{
		Status: "ok", Matches: []string{},
		Start: utf8.RuneCountInString(request.Code[:start]), End: utf8.RuneCountInString(request.Code[:end]),
	}
	for _, c := range completions {
		reply.Matches = append(reply.Matches, c.Name)
		reply.Metadata.Types = append(reply.Metadata.Types, matchType{reply.Start, reply.End, c.Name, c.Kind, c.Detail})
	}
	return reply
}

type inspectReply struct {
	Status   string      `json:"status"`
	Found    bool        `json:"found"`
	Data     wire.Bundle `json:"data"`
	Metadata struct{}    `json:"metadata"`
}

// inspect documents the name at the cursor or, failing that, the call or literal that the cursor is in.
func (s *server) inspect(request cursorRequest) inspectReply {
	for _, offset := range []int{request.offset(), openBracket(request.Code[:request.offset()])} {
		if name := nameAt(request.Code, offset); name != "" {
			if text, err := s.session.Doc(name); err == nil {
				return inspectReply{Status: "ok", Found: true, Data: wire.Bundle{}.Set("text/plain", text)}
			}
		}
	}
	return inspectReply{Status: "ok", Data: wire.Bundle{}}
}

// nameAt returns the name around an offset, with the selectors that lead to it.
func nameAt(code string, offset int) string {
	inName := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	start := len(strings.TrimRightFunc(code[:offset], func(r rune) bool { return r == '.' || inName(r) }))
	end := len(code) - len(strings.TrimLeftFunc(code[offset:], inName))
	return strings.TrimSuffix(code[start:end], ".")
}

// openBracket returns the offset of the last bracket that is not closed, or 0.
func openBracket(code string) int {
	depth := 0
	for i := len(code) - 1; i >= 0; i-- {
		switch code[i] {
		case ')', '}':
			depth++
		case '(', '{':
			if depth--; depth < 0 {
				return i
			}
		}
	}
	return 0
}

type isCompleteReply struct {
	Status string  `json:"status"`
	Indent *string `json:"indent,omitempty"`
}

func isComplete(request cursorRequest) isCompleteReply {
	code, _ := splitMagics(request.Code)
	if _, asked := helpTopic(code); asked || scripting.IsComplete(code) {
		return isCompleteReply{Status: "complete"}
	}
	line := code[strings.LastIndex(code, "\n")+1:]
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	if strings.HasSuffix(line, "{") || strings.HasSuffix(line, "(") {
		indent += "\t"
	}
	return isCompleteReply{Status: "incomplete", Indent: &indent}
}

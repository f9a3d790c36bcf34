package kernel

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// thisSession numbers the only session that the history covers.
const thisSession = 1

type historyEntry struct {
	line          int
	input, output string
	withOutput    bool
}

// MarshalJSON writes [session, line, input], or [session, line, [input, output]].
func (e historyEntry) MarshalJSON() ([]byte, error) {
	if e.withOutput {
		return json.Marshal([]any{thisSession, e.line, []string{e.input, e.output}})
	}
	return json.Marshal([]any{thisSession, e.line, e.input})
}

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    *int   `json:"stop"`
	N       *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

type historyReply struct {
	Status  string         `json:"status"`
	History []historyEntry `json:"history"`
}

func (s *server) recall(request historyRequest) historyReply {
	glob := regexp.MustCompile(`(?s)^` + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(request.Pattern)) + `$`)
	found, seen := []historyEntry{}, map[string]bool{}
	for _, e := range slices.Backward(s.history) {
		switch {
		case request.Access == "range":
			ours := request.Session == 0 || request.Session == thisSession
			if !ours || e.line < request.Start || request.Stop != nil && e.line >= *request.Stop {
				continue
			}
		case request.N != nil && len(found) >= *request.N:
			continue
		case request.Access == "search":
			if request.Pattern != "" && !glob.MatchString(e.input) || request.Unique && seen[e.input] {
				continue
			}
		}
		e.withOutput, seen[e.input] = request.Output, true
		found = append(found, e)
	}
	slices.Reverse(found)
	return historyReply{Status: "ok", History: found}
}

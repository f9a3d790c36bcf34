package wire

import "encoding/json"

// ExecuteRequest asks for code to be run.
type ExecuteRequest struct {
	Code            string            `json:"code"`
	Silent          bool              `json:"silent"`
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

// Failure is the content of an error message, and part of a reply whose status is "error".
type Failure struct {
	Name      string   `json:"ename"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

// Status says whether the kernel is "starting", "busy" or "idle".
type Status struct {
	State string `json:"execution_state"`
}

// Stream is text printed to "stdout" or "stderr".
type Stream struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Bundle maps a MIME type, or any other key, to JSON.
type Bundle map[string]json.RawMessage

// Set stores a text.
func (b Bundle) Set(key, text string) Bundle {
	b[key], _ = json.Marshal(text) // a string always encodes
	return b
}

// Display is the content of display_data, update_display_data and execute_result.
type Display struct {
	Data      Bundle    `json:"data"`
	Metadata  Bundle    `json:"metadata"`
	Transient Transient `json:"transient,omitzero"`
	// Count is set in execute_result alone.
	Count *int `json:"execution_count,omitempty"`
}

// Transient names a display so that it can be updated.
type Transient struct {
	DisplayID string `json:"display_id"`
}

// Shutdown is the content of shutdown_request and its reply.
type Shutdown struct {
	Status  string `json:"status,omitempty"`
	Restart bool   `json:"restart"`
}

// CommOpen is the content of comm_open, which starts a conversation with a part of the front end.
type CommOpen struct {
	ID     string          `json:"comm_id"`
	Target string          `json:"target_name"`
	Data   json.RawMessage `json:"data"`
	// Version is that of the target's protocol. It travels in the message's metadata.
	Version string `json:"-"`
}

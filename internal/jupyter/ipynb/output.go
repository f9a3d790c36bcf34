package ipynb

import (
	"encoding/json"
	"slices"
	"strings"
)

// Text is a string that a file may hold whole or as a list of lines.
type Text string

// UnmarshalJSON reads either form.
func (t *Text) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) == nil {
		*t = Text(strings.Join(lines, ""))
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

func (t Text) lines() []string { return slices.AppendSeq([]string{}, strings.Lines(string(t))) }

// Output is one output of a code cell. It decodes from a file, or from the message that carried it.
type Output struct {
	// Type is "stream", "display_data", "execute_result" or "error", and decides which other fields count.
	Type string `json:"output_type"`

	Name string `json:"name"`
	Text Text   `json:"text"`

	Data     map[string]json.RawMessage `json:"data"`
	Metadata map[string]json.RawMessage `json:"metadata"`
	Count    *int                       `json:"execution_count"`

	ErrorName  string   `json:"ename"`
	ErrorValue string   `json:"evalue"`
	Traceback  []string `json:"traceback"`
}

// Representation returns the output's data of one MIME type, if that is text or base64.
func (o Output) Representation(mime string) (string, bool) {
	var text Text
	err := json.Unmarshal(o.Data[mime], &text)
	return string(text), err == nil
}

// IsBlank reports whether the output is a display that shows nothing, as a progress bar ends.
func (o Output) IsBlank() bool {
	for mime := range o.Data {
		if text, ok := o.Representation(mime); !ok || text != "" {
			return false
		}
	}
	return o.Type == "display_data"
}

// MarshalJSON writes exactly the fields that nbformat allows for the output's type.
func (o Output) MarshalJSON() ([]byte, error) {
	fields := object{}
	fields.set("output_type", o.Type)
	switch o.Type {
	case "stream":
		fields.set("name", o.Name)
		fields.set("text", o.Text.lines())
	case "error":
		fields.set("ename", o.ErrorName)
		fields.set("evalue", o.ErrorValue)
		fields.set("traceback", append([]string{}, o.Traceback...))
	default:
		data := object{}
		for mime, raw := range o.Data {
			data[mime] = raw
			if text, ok := o.Representation(mime); ok && (strings.HasPrefix(mime, "text/") || mime == "image/svg+xml") {
				data.set(mime, Text(text).lines())
			}
		}
		fields.set("data", data)
		if fields.set("metadata", o.Metadata); o.Metadata == nil {
			fields.set("metadata", object{})
		}
		if o.Type == "execute_result" {
			fields.set("execution_count", o.Count)
		}
	}
	return encode(fields), nil
}

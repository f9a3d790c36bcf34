package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/rdrls/lab/internal/jupyter/wire"
	"github.com/rdrls/lab/plots"
	"github.com/rdrls/lab/scripting"
	"github.com/rdrls/lab/scripting/internal/display"
)

type executeReply struct {
	Status string `json:"status"`
	Count  int    `json:"execution_count"`
	*wire.Failure
	Payload         []page                `json:"payload,omitzero"`
	UserExpressions map[string]expression `json:"user_expressions,omitzero"`
}

// page is text for the front end's pager.
type page struct {
	Source string      `json:"source"`
	Data   wire.Bundle `json:"data"`
	Start  int         `json:"start"`
}

// expression is the outcome of one of a request's user_expressions.
type expression struct {
	Status string `json:"status"`
	*wire.Failure
	*wire.Display
}

// execute runs a cell. If that fails, it returns the requests that were queued behind it.
func (s *server) execute(ctx context.Context, m wire.Message) (queued []wire.Message) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.mu.Lock()
	s.interrupt = cancel
	s.mu.Unlock()
	defer s.busy(m)()

	answer(s, m, wire.ExecuteRequest{StoreHistory: true, StopOnError: true}, func(request wire.ExecuteRequest) executeReply {
		reply := s.runRequest(ctx, m, request)
		if reply.Failure != nil && request.StopOnError && !request.Silent {
			// The rest of a "run all" may be on its way still. What is sent after the reply is not part of it.
			time.Sleep(50 * time.Millisecond)
			for len(s.queue) > 0 {
				queued = append(queued, <-s.queue)
			}
		}
		return reply
	})
	return queued
}

func (s *server) runRequest(ctx context.Context, m wire.Message, request wire.ExecuteRequest) executeReply {
	name, recorded := "cell", request.StoreHistory && !request.Silent
	if recorded {
		s.count++
		name = fmt.Sprintf("In[%d]", s.count)
	}
	s.output.begin(ctx, m, request.Silent)
	defer s.output.end()
	defer s.input.open(ctx, m, request.AllowStdin)()
	s.output.send("execute_input", struct {
		Code  string `json:"code"`
		Count int    `json:"execution_count"`
	}{request.Code, s.count})

	reply := executeReply{Status: "ok", Count: s.count, Payload: []page{}, UserExpressions: map[string]expression{}}
	var shown string
	var err error
	if topic, asked := helpTopic(request.Code); asked {
		var text string
		text, err = s.session.Doc(topic)
		reply.Payload = []page{{Source: "page", Data: wire.Bundle{}.Set("text/plain", text)}}
	} else {
		shown, err = s.runCell(ctx, name, request.Code)
	}
	if recorded {
		s.history = append(s.history, historyEntry{line: s.count, input: request.Code, output: shown})
	}
	if err != nil {
		f := s.explain(err, request.Code)
		s.output.send("error", f)
		return executeReply{Status: "error", Count: s.count, Failure: &f}
	}
	for key, code := range request.UserExpressions {
		reply.UserExpressions[key] = s.evaluate(ctx, code)
	}
	return reply
}

// runCell runs a cell and publishes its result, whose text it returns.
func (s *server) runCell(ctx context.Context, name, cell string) (string, error) {
	s.sources[name] = cell
	code, magics := splitMagics(cell)
	if err := s.runMagics(ctx, name, magics); err != nil {
		return "", err
	}
	prepared := scope(code, magics, s.declared)
	result, err := s.session.Load(ctx, name, prepared.code)
	if invalid := (*scripting.CompileError)(nil); !errors.As(err, &invalid) {
		for _, name := range prepared.declares {
			s.declared[name] = true
		}
		if prepared.hides != "" {
			result.Notices = append(result.Notices, fmt.Sprintf(
				"As on GoNB, the variables after %%%% were not kept, since %s hides a declaration. Rename it to keep them.", prepared.hides))
		}
	}
	if exit := (*scripting.ExitError)(nil); errors.As(err, &exit) && exit.Code == 0 {
		err = nil // as on GoNB, it only ends the cell
	}
	report := display.Describe(ctx, result)
	s.output.drainProcess()
	s.output.complain(report.Complaints)
	if len(report.Values) == 0 {
		return "", err
	}
	if drawing, ok := report.Values[0].Value.(plots.Drawing); ok && len(report.Values) == 1 {
		_ = plots.Show(drawing) // it prints its own error
		return "", err
	}
	shown := represent(report)
	shown.Count = new(s.count)
	s.output.send("execute_result", shown)
	return report.Text, err
}

func represent(report display.Report) *wire.Display {
	data := wire.Bundle{}.Set("text/plain", report.Text)
	if len(report.Values) == 1 {
		if table := display.HTML(report.Values[0]); table != "" {
			data.Set("text/html", table)
		}
	}
	return &wire.Display{Data: data, Metadata: map[string]json.RawMessage{}}
}

func (s *server) evaluate(ctx context.Context, code string) expression {
	result, err := s.session.Eval(ctx, code)
	report := display.Describe(ctx, result)
	if err == nil && report.Unhandled {
		err = errors.New(strings.TrimSpace(report.Complaints))
	}
	if err != nil {
		return expression{Status: "error", Failure: new(s.explain(err, code))}
	}
	return expression{Status: "ok", Display: represent(report)}
}

func (s *server) explain(err error, cell string) wire.Failure {
	var (
		invalid *scripting.CompileError
		fault   *scripting.PanicError
		exit    *scripting.ExitError
	)
	name, text := "Error", s.sources.Failure(err)
	switch {
	case errors.As(err, &invalid):
		name = "CompileError"
		if strings.Contains("\n"+cell, "\n!") {
			text += "\nnote: only the gonb-rdrls kernel runs a line that starts with ! in a shell"
		}
	case errors.As(err, &fault):
		name = "Panic"
	case errors.As(err, &exit):
		name = "Exit"
	case errors.Is(err, scripting.ErrInterrupted):
		name = "Interrupted"
	}
	return failure(name, text)
}

package reasoner

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// InputRequest asks an [Entry] about one input.
type InputRequest struct {
	// Input is any JSON value. Nil leaves the input undefined.
	Input  json.RawMessage
	Assume Assumptions
	// At is what the policy's clock reads. Zero means now.
	At time.Time
}

// Assumptions give values to what a policy would get from outside: the results of built-ins such as http.send,
// and the parts of data that the repository does not hold. The zero value assumes nothing.
type Assumptions struct{ values []opa.Assumption }

// With returns both sets of assumptions. Where they speak of the same call, the first set counts.
func (a Assumptions) With(more Assumptions) Assumptions {
	return Assumptions{slices.Concat(a.values, more.values)}
}

// MarshalJSON writes what [ParseAssumptions] reads.
func (a Assumptions) MarshalJSON() ([]byte, error) {
	return opa.JSON(opa.Assumptions{Values: a.values}.Document()), nil
}

// ParseInput reads a file of JSON or YAML as OPA does. Its error has the place of the fault.
func ParseInput(file string, text []byte) (json.RawMessage, error) {
	value, err := parseValue(file, text)
	if err != nil {
		return nil, err
	}
	return opa.JSON(value), nil
}

// ParseAssumptions reads a file of JSON or YAML. Each key is a document ("data.users"), a built-in ("http.send")
// or one call of it (`ds.check("ann")`). The key "undefined" lists those that have no value.
func ParseAssumptions(file string, text []byte) (Assumptions, error) {
	value, err := parseValue(file, text)
	if err != nil {
		return Assumptions{}, err
	}
	values, err := opa.ParseAssumptions(value)
	if err != nil {
		return Assumptions{}, facts.Errorf(facts.Source{File: file}, "%v", err)
	}
	return Assumptions{values}, nil
}

func parseValue(file string, text []byte) (ast.Value, error) {
	if strings.TrimSpace(string(text)) == "" {
		return nil, facts.Errorf(facts.Source{File: file}, "it is empty; write a JSON object, such as {}")
	}
	document, err := opa.ParseDocument(file, string(text))
	if err != nil {
		return nil, err
	}
	return document.Value, nil
}

// LoggedRequest is a request as OPA's API takes it, {"input": ...}, or as its decision log records it.
// Its time and its assumptions are those that the log has.
type LoggedRequest struct {
	InputRequest
	// Path names the rule that was asked, as in authz/allow. It may be empty.
	Path string
	// Hidden has the path of each part of the input that the log has erased or masked.
	Hidden [][]string
}

// ErrNoInput is the error for a JSON object that is neither a request to OPA nor a record of one.
var ErrNoInput = errors.New(`a request to an OPA policy is {"input": ...}, and this has no key "input"`)

// ParseLoggedRequest reads one JSON object.
func ParseLoggedRequest(text []byte) (LoggedRequest, error) {
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(text, &keys); err != nil {
		if _, isOtherType := errors.AsType[*json.UnmarshalTypeError](err); isOtherType {
			return LoggedRequest{}, errors.New(`a line must be one object, such as {"input": {"user": "lisa"}}`)
		}
		return LoggedRequest{}, fmt.Errorf("this is not JSON: %w", err)
	}
	if keys["input"] == nil && keys["decision_id"] == nil {
		return LoggedRequest{}, ErrNoInput
	}
	var record struct {
		Path           string
		Timestamp      time.Time
		Erased, Masked []string
		Calls          map[string]map[string]json.RawMessage `json:"nd_builtin_cache"`
	}
	if err := json.Unmarshal(text, &record); err != nil {
		return LoggedRequest{}, fmt.Errorf("this is not as OPA's decision log has it: %w", err)
	}
	logged := LoggedRequest{InputRequest: InputRequest{Input: keys["input"], At: record.Timestamp}, Path: record.Path}
	for _, pointer := range slices.Concat(record.Erased, record.Masked) {
		if steps := strings.Split(strings.Trim(pointer, "/"), "/"); steps[0] == "input" {
			logged.Hidden = append(logged.Hidden, steps[1:])
		}
	}
	for _, builtin := range slices.Sorted(maps.Keys(record.Calls)) {
		for _, args := range slices.Sorted(maps.Keys(record.Calls[builtin])) {
			call, err := opa.LoggedCall(builtin, args, record.Calls[builtin][args])
			if err != nil {
				return LoggedRequest{}, err
			}
			logged.Assume.values = append(logged.Assume.values, call)
		}
	}
	return logged, nil
}

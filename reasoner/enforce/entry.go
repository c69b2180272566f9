package enforce

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/proviso/proviso/internal/strictjson"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// version changes only when a reader of the last one would misread an entry. New keys do not change it.
const version = 1

// opening is how every entry starts.
const opening = `{"version":`

// Entry is one line of an audit log.
type Entry struct {
	Version     int              `json:"version"`
	ID          string           `json:"id"`
	Time        time.Time        `json:"time"`
	Request     reasoner.Request `json:"request"`
	Decision    reasoner.Effect  `json:"decision"`
	Reason      reasoner.Reason  `json:"reason"`
	Policies    []string         `json:"policies"`
	Obligations []string         `json:"obligations"`
	// Workspace is the [reasoner.Reasoner.Hash] of the state that decided.
	Workspace string `json:"workspace"`
	Error     string `json:"error,omitempty"`
	// Corrects marks the denial that replaces the permit with the same ID, after an obligation failed.
	Corrects bool `json:"corrects,omitempty"`

	// Line is where [Entries] found it.
	Line int `json:"-"`
}

// ErrTorn marks a line that a crash or a full disk cut short. It was never answered as a permit.
var ErrTorn = errors.New("the line is cut short")

// Entries reads a log, whose name is for messages. It goes on after an error that
// wraps [ErrTorn], and ends after any other.
func Entries(name string, log io.Reader) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		lines := bufio.NewReader(log)
		for at := (facts.Source{File: name, Line: 1}); ; at.Line++ {
			line, err := lines.ReadBytes('\n')
			if err != nil && !errors.Is(err, io.EOF) {
				yield(Entry{}, fmt.Errorf("cannot read %s: %w", name, err))
				return
			}
			last := err != nil
			line = bytes.TrimSpace(line)
			if len(line) > 0 {
				entry, err := parseEntry(line)
				entry.Line = at.Line
				if err != nil {
					err = fmt.Errorf("%s: %w", at, err)
				}
				if !yield(entry, err) || err != nil && !errors.Is(err, ErrTorn) {
					return
				}
			}
			if last {
				return
			}
		}
	}
}

// opensEntry reports whether text agrees with the start of an entry as far as it goes.
// After a power cut, blocks that were never written read as zeros.
func opensEntry(text []byte) bool {
	text, _, _ = bytes.Cut(text[:min(len(text), len(opening))], []byte{0})
	return bytes.HasPrefix([]byte(opening), text)
}

func parseEntry(line []byte) (Entry, error) {
	var entry Entry
	err := strictjson.Unmarshal(string(line), &entry, strictjson.IgnoreUnknownKeys)
	switch fault := strictjson.FaultOf(err); {
	case opensEntry(line) && (fault == strictjson.Truncated || bytes.IndexByte(line, 0) >= 0):
		return Entry{}, ErrTorn
	case entry.Version > version:
		return Entry{}, fmt.Errorf("the entry has version %d, and this Proviso reads up to %d; upgrade it",
			entry.Version, version)
	case fault == strictjson.TrailingData:
		return Entry{}, errors.New("text follows the entry; an audit log has one entry a line")
	case err != nil:
		return Entry{}, fmt.Errorf("this is not an entry of an audit log: %w", err)
	case entry.Version < 1 || entry.Decision != reasoner.Permit && entry.Decision != reasoner.Deny:
		return Entry{}, errors.New("this is not an entry of an audit log: it lacks a version or a decision")
	}
	return entry, nil
}

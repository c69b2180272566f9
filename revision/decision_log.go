package revision

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// maxRecordBytes bounds a line of a decision log, and a log that is one array.
const maxRecordBytes = 256 << 20

// eachRecord calls do with each JSON value of a decision log, and the line on which it starts.
func eachRecord(name string, log io.Reader, do func(line int, record []byte) error) error {
	in := bufio.NewReader(log)
	if head, _ := in.Peek(2); bytes.Equal(head, []byte{0x1f, 0x8b}) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		in = bufio.NewReader(unpacked)
	}
	if head, _ := in.Peek(64); bytes.HasPrefix(bytes.TrimSpace(head), []byte("[")) {
		return eachElement(name, in, do)
	}
	lines := text.NewLines(name, in, maxRecordBytes)
	for {
		_, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return facts.InFile(name, err)
		}
		if record := bytes.TrimSpace(lines.Verbatim()); len(record) > 0 {
			if err := do(lines.Number, record); err != nil {
				return err
			}
		}
	}
}

// eachElement reads the arrays in which OPA uploads its decisions, of which several may follow one another.
func eachElement(name string, in io.Reader, do func(line int, record []byte) error) error {
	content, err := io.ReadAll(io.LimitReader(in, maxRecordBytes+1))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	} else if len(content) > maxRecordBytes {
		return fmt.Errorf("%s is an array of more than %d bytes; write one record on each line", name, maxRecordBytes)
	}
	decoder := json.NewDecoder(bytes.NewReader(content))
	line := 1
	counted := 0
	lineAt := func(offset int) int {
		line += bytes.Count(content[counted:offset], []byte("\n"))
		counted = offset
		return line
	}
	malformed := func(err error) error {
		return facts.Errorf(facts.Source{File: name, Line: lineAt(int(decoder.InputOffset()))},
			"this is not a JSON array of decisions: %v", err)
	}
	for decoder.More() {
		if start, err := decoder.Token(); err != nil || start != json.Delim('[') {
			return malformed(errors.New("something else follows it"))
		}
		for decoder.More() {
			var record json.RawMessage
			if err := decoder.Decode(&record); err != nil {
				return malformed(err)
			}
			if err := do(lineAt(int(decoder.InputOffset())-len(record)), record); err != nil {
				return err
			}
		}
		if _, err := decoder.Token(); err != nil {
			return malformed(err)
		}
	}
	return nil
}

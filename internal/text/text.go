// Package text is the one place where the bytes of a user's file become text,
// and where two spellings of one name become the same string.
package text

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Name returns s with its accents composed (Unicode NFC). Every name, in a file
// or in a request, goes through it.
func Name(s string) string {
	if isASCII(s) {
		return s
	}
	return norm.NFC.String(s)
}

func isASCII(s string) bool {
	for ; len(s) >= 8; s = s[8:] {
		if s[0]|s[1]|s[2]|s[3]|s[4]|s[5]|s[6]|s[7] >= utf8.RuneSelf {
			return false
		}
	}
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Decode returns a file's text: UTF-8 with composed accents, no byte-order mark
// and "\n" at the end of each line. It refuses, with an [*Error], what is
// not text, a merge conflict and a Git LFS pointer.
func Decode(raw []byte) (string, error) {
	verbatim, _, err := Open(raw)
	if err != nil {
		return "", err
	}
	verbatim, err = unixLines(verbatim)
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(verbatim, "version https://git-lfs.github.com/spec/") {
		return "", errorf(1,
			"this is a Git LFS pointer, not the file itself; run `git lfs pull`, or keep access rules out of LFS")
	}
	if err := conflicts(verbatim); err != nil {
		return "", err
	}
	return Name(verbatim), nil
}

// unixLines refuses a lone carriage return among line feeds: tools disagree on
// whether it ends a line, so a rule could hide behind it in a comment.
func unixLines(text string) (string, error) {
	if !strings.Contains(text, "\r") {
		return text, nil
	}
	if !strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r", "\n"), nil
	}
	// A program that writes CRLF in Windows' text mode doubles the CR.
	text = strings.ReplaceAll(text, "\r\r\n", "\n")
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.TrimRight(text, "\r")
	if before, _, found := strings.Cut(text, "\r"); found {
		return "", errorf(1+strings.Count(before, "\n"),
			"a carriage return stands inside this line; remove it, or save the file with one kind of line end")
	}
	return text, nil
}

// conflicts reports the markers that open a merge conflict, or else those that
// a careless resolution left behind. "=======" alone also underlines titles.
func conflicts(text string) error {
	var faults []error
	for _, marker := range []string{"<<<<<<<", ">>>>>>>", "|||||||"} {
		if len(faults) > 0 || !strings.Contains(text, marker) {
			continue
		}
		number := 0
		for line := range strings.Lines(text) {
			number++
			rest, ok := strings.CutPrefix(line, marker)
			// A row of empty cells in a table with bars has no label after it.
			if ok && (strings.HasPrefix(rest, " ") || marker[0] != '|' && strings.TrimSpace(rest) == "") {
				faults = append(faults, errorf(number, "merge conflict marker; resolve the conflict first"))
			}
		}
	}
	return errors.Join(faults...)
}

func lineOf(raw []byte, offset int) int { return 1 + bytes.Count(raw[:offset], []byte("\n")) }

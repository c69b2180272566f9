package logic

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Editor makes one text from another while it reads it, with a memory of bounded size. The texts
// that it turns into those of a regular language are one too, so tests on its result are decided exactly.
type Editor struct {
	name string
	read func(at editorState, r rune) (next editorState, output string)
	end  func(at editorState) (output string, defined bool)
	// special holds the runes that it looks for. It copies any other, through convert if that is set.
	special string
	convert func(rune) rune
}

// editorState is the memory of an editor. It starts from the zero value.
type editorState struct {
	count   int
	pending string // read and not yet put out
}

func flush(at editorState) (string, bool) { return at.pending, true }

func (e Editor) apply(text string) (string, bool) {
	var at editorState
	var result strings.Builder
	for _, r := range text {
		var output string
		at, output = e.read(at, r)
		result.WriteString(output)
	}
	output, defined := e.end(at)
	return result.String() + output, defined
}

func converting(name string, convert func(rune) rune) Editor {
	read := func(at editorState, r rune) (editorState, string) { return at, string(convert(r)) }
	return Editor{name: name, read: read, end: flush, convert: convert}
}

// Lower edits as strings.ToLower does.
func Lower() Editor { return converting("lower", unicode.ToLower) }

// Upper edits as strings.ToUpper does.
func Upper() Editor { return converting("upper", unicode.ToUpper) }

// Wrap puts a text between two others.
func Wrap(prefix, suffix string) Editor {
	opening := func(at editorState) string {
		if at.count == 0 {
			return prefix
		}
		return ""
	}
	return Editor{
		name: fmt.Sprintf("wrap %q %q", prefix, suffix),
		read: func(at editorState, r rune) (editorState, string) {
			return editorState{count: 1}, opening(at) + string(r)
		},
		end: func(at editorState) (string, bool) { return opening(at) + suffix, true },
	}
}

// TrimPrefix edits as strings.TrimPrefix does.
func TrimPrefix(prefix string) Editor {
	read := func(at editorState, r rune) (editorState, string) {
		text := at.pending + string(r)
		switch {
		case at.count > 0 || !strings.HasPrefix(prefix, text):
			return editorState{count: 1}, text
		case text == prefix:
			return editorState{count: 1}, ""
		}
		return editorState{pending: text}, ""
	}
	return Editor{name: fmt.Sprintf("trim prefix %q", prefix), read: read, end: flush, special: prefix}
}

// TrimLeft edits as strings.TrimLeft does.
func TrimLeft(cutset string) Editor {
	read := func(at editorState, r rune) (editorState, string) {
		if at.count == 0 && strings.ContainsRune(cutset, r) {
			return at, ""
		}
		return editorState{count: 1}, string(r)
	}
	return Editor{name: fmt.Sprintf("trim left %q", cutset), read: read, end: flush, special: cutset}
}

// holdBack splits a text before its longest end that may yet grow into the wanted one.
func holdBack(text, wanted string) (passed, pending string) {
	pending = text
	for !strings.HasPrefix(wanted, pending) {
		_, width := utf8.DecodeRuneInString(pending)
		pending = pending[width:]
	}
	return text[:len(text)-len(pending)], pending
}

// TrimSuffix edits as strings.TrimSuffix does.
func TrimSuffix(suffix string) Editor {
	return Editor{
		name:    fmt.Sprintf("trim suffix %q", suffix),
		special: suffix,
		read: func(at editorState, r rune) (editorState, string) {
			passed, pending := holdBack(at.pending+string(r), suffix)
			return editorState{pending: pending}, passed
		},
		end: func(at editorState) (string, bool) { return strings.TrimSuffix(at.pending, suffix), true },
	}
}

// Replace edits as strings.ReplaceAll does. The old text must not be empty.
func Replace(old, replacement string) Editor {
	read := func(at editorState, r rune) (editorState, string) {
		passed, pending := holdBack(at.pending+string(r), old)
		if pending == old {
			return editorState{}, passed + replacement
		}
		return editorState{pending: pending}, passed
	}
	return Editor{name: fmt.Sprintf("replace %q %q", old, replacement), read: read, end: flush, special: old}
}

// Substring keeps some characters from an offset on, or all of them for a negative length.
func Substring(offset, length int) Editor {
	read := func(at editorState, r rune) (editorState, string) {
		next := editorState{count: min(at.count+1, offset+max(length, 0))}
		if at.count < offset || length >= 0 && at.count >= offset+length {
			return next, ""
		}
		return next, string(r)
	}
	return Editor{name: fmt.Sprint("substring ", offset, length), read: read, end: flush}
}

// segment keeps strings.Split(text, separator)[position], and has no result if there is none.
func segment(separator string, position int) Editor {
	read := func(at editorState, r rune) (editorState, string) {
		if at.count > position {
			return at, ""
		}
		passed, pending := holdBack(at.pending+string(r), separator)
		if at.count < position {
			passed = ""
		}
		if pending == separator {
			return editorState{count: at.count + 1}, passed
		}
		return editorState{at.count, pending}, passed
	}
	end := func(at editorState) (string, bool) { return at.pending, at.count >= position }
	return Editor{name: fmt.Sprintf("segment %q %d", separator, position), read: read, end: end, special: separator}
}

// segmentMarks gives one character for each member of strings.Split(text, separator).
func segmentMarks(separator string) Editor {
	const mark = "x"
	read := func(at editorState, r rune) (editorState, string) {
		_, pending := holdBack(at.pending+string(r), separator)
		if pending == separator {
			return editorState{}, mark
		}
		return editorState{pending: pending}, ""
	}
	end := func(editorState) (string, bool) { return mark, true }
	return Editor{name: fmt.Sprintf("segments %q", separator), read: read, end: end, special: separator}
}

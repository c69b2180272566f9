package check

import (
	"regexp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// readerWarnings passes on the notices that readers raised under a rule of their own.
func readerWarnings(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() []violation { return noticeViolations(w.Notices) }}
}

func noticeViolations(notices []facts.Notice) (found []violation) {
	for _, n := range notices {
		if n.Rule != "" {
			v := violation{
				rule:    n.Rule,
				level:   Warning,
				cause:   withoutLines(n.Message),
				source:  n.Source,
				message: n.Message,
			}
			found = append(found, v)
		}
	}
	return found
}

var lineNumbers = regexp.MustCompile(`(\.\w+):\d+`)

// withoutLines drops the line numbers from a notice, so that its fingerprint stays the same when lines move.
// Users store fingerprints, so what it drops must not change, even where that is a port in "example.com:80".
func withoutLines(message string) string { return lineNumbers.ReplaceAllString(message, "$1") }

package review

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/reasoner"
)

var (
	commandData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	commandProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")

	annotationLevels = map[reasoner.Level]string{reasoner.LevelError: "error", reasoner.LevelWarning: "warning", reasoner.LevelNote: "notice"}
)

// writeAnnotations prints GitHub's workflow commands, one a result, and the verdict.
// A finding that the base has already is not the pull request's, and is left out.
func (r *Review) writeAnnotations(w io.Writer) {
	for _, res := range r.results() {
		if res.old {
			continue
		}
		level := annotationLevels[res.level]
		place := ""
		if res.fails {
			level = "error"
		}
		if res.place.File != "" {
			place = "file=" + commandProperty.Replace(safe(res.place.File)) + ","
		}
		if res.place.Line > 0 {
			place += fmt.Sprintf("line=%d,", res.place.Line)
		}
		fmt.Fprintf(w, "::%s %stitle=%s::%s\n", level, place, commandProperty.Replace(res.rule), commandData.Replace(strings.Join(res.lines, "\n")))
	}
	for _, why := range r.Tripped() {
		fmt.Fprintf(w, "::error title=proviso %s::%s\n", r.command, commandData.Replace(safe(why)))
	}
	fmt.Fprintf(w, "proviso %s: %s\n", r.command, safe(r.headline()))
}

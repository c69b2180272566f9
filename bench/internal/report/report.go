// Package report sets figures against their targets, as Markdown.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Figure is a measured value, or the reason why there is none.
type Figure struct {
	value  float64
	text   string
	failed bool
}

// Seconds is a time.
func Seconds(v float64) Figure { return scaled(v, 1e-9, "ns", "µs", "ms", "s") }

// Bytes is an amount of memory.
func Bytes(v float64) Figure { return scaled(v, 1e6, "MB", "GB") }

// Rate is a count a second.
func Rate(v float64) Figure { return Figure{value: v, text: Count(int(v)) + "/s"} }

// Failed stands for a figure that a contender did not deliver.
func Failed(why string) Figure { return Figure{text: why, failed: true} }

func scaled(v, smallest float64, units ...string) Figure {
	if v <= 0 {
		return Failed("not measured")
	}
	shown := v / smallest
	for shown >= 999.5 && len(units) > 1 {
		shown /= 1000
		units = units[1:]
	}
	return Figure{value: v, text: digits(shown) + " " + units[0]}
}

// digits writes a number to three significant digits, without an exponent.
func digits(v float64) string {
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(v)))), 64)
}

// Count writes a number with commas.
func Count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), n%1000)
}

// Target bounds Proviso's figure divided by the peer's. The zero value is no target.
type Target struct {
	AtMost, AtLeast float64
}

func (t Target) String() string {
	switch {
	case t.AtMost > 0:
		return fmt.Sprint("≤ ", t.AtMost)
	case t.AtLeast > 0:
		return fmt.Sprint("≥ ", t.AtLeast)
	}
	return ""
}

// Row compares two figures. Without Against, it only states Proviso's.
type Row struct {
	Measure string
	Proviso Figure
	Against string
	Peer    Figure
	Target  Target
}

// Answered reports whether both contenders delivered.
func (r Row) Answered() bool { return !r.Proviso.failed && !r.Peer.failed }

func (r Row) judge() (ratio, result string) {
	switch {
	case r.Proviso.failed:
		return "", "**missed**"
	case r.Peer.failed:
		return "", "unknown"
	case r.Against == "":
		return "", ""
	}
	v := r.Proviso.value / r.Peer.value
	switch {
	case r.Target == Target{}:
		return digits(v), ""
	case v < r.Target.AtLeast || r.Target.AtMost > 0 && v > r.Target.AtMost:
		return digits(v), "**missed**"
	}
	return digits(v), "met"
}

// Table returns rows under a heading.
func Table(title string, rows []Row) string {
	var b strings.Builder
	fmt.Fprintf(&b, "### %s\n\n", title)
	b.WriteString("| Measure | Proviso | Against | Its figure | Ratio | Target | Result |\n")
	b.WriteString("|---|--:|---|--:|--:|---|---|\n")
	for _, r := range rows {
		ratio, result := r.judge()
		fmt.Fprintf(&b, "| %s | %s | %s | %s | %s | %s | %s |\n",
			r.Measure, r.Proviso.text, r.Against, r.Peer.text, ratio, r.Target, result)
	}
	return b.String()
}

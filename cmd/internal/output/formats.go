// Package output names the values of --format, and holds the table of those that can print a review.
//
// Each format is a package below this one. Package review is the model that they share,
// and package encode has the encodings that several need.
package output

// Format is a value of --format.
type Format string

// The formats.
const (
	Text     Format = "text"
	JSON     Format = "json"
	Markdown Format = "markdown"
	SARIF    Format = "sarif"
	GitHub   Format = "github"
	JUnit    Format = "junit"
	CSV      Format = "csv"
	Change   Format = "change"
	DOT      Format = "dot"
	Mermaid  Format = "mermaid"
)

// Names returns formats as the words of a command line.
func Names(formats []Format) []string {
	names := make([]string, len(formats))
	for i, format := range formats {
		names[i] = string(format)
	}
	return names
}

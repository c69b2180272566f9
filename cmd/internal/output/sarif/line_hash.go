package sarif

import (
	"fmt"
	"io/fs"
	"strings"
	"unicode/utf16"

	"github.com/proviso/proviso/reasoner/facts"
)

// GitHub knows an alert from one run to the next only by primaryLocationLineHash. Its upload action works that out
// for itself and warns of any other value, so this is the same function: a polynomial hash of the first hundred
// UTF-16 units from the start of the line, without spaces and tabs, and a count that tells equal hashes apart.
const (
	hashedUnits = 100
	hashFactor  = 37
	endOfFile   = 0xffff
)

var hashedText = strings.NewReplacer("\r\n", "\n", "\r", "\n", " ", "", "\t", "")

// lineHashes returns the hash of each line of a text.
func lineHashes(text string) []string {
	units := append(utf16.Encode([]rune(hashedText.Replace(text))), endOfFile)
	padded := append(units, make([]uint16, hashedUnits)...) //nolint:gocritic // units keeps its length
	var hashes []string
	seen := map[uint64]int{}
	for start := range units {
		if start > 0 && units[start-1] != '\n' {
			continue
		}
		var hash uint64
		for _, unit := range padded[start : start+hashedUnits] {
			hash = hash*hashFactor + uint64(unit)
		}
		seen[hash]++
		hashes = append(hashes, fmt.Sprintf("%x:%d", hash, seen[hash]))
	}
	return hashes
}

// lineHasher reads each file once.
type lineHasher struct {
	fsys   fs.FS // may be nil
	byFile map[string][]string
}

// hash returns "" for a line that is not there, such as a workbook's row or a line of a deleted file.
func (h lineHasher) hash(source facts.Source) string {
	if h.fsys == nil || source.Sheet != "" {
		return ""
	}
	hashes, ok := h.byFile[source.File]
	if !ok {
		if content, err := fs.ReadFile(h.fsys, source.File); err == nil {
			hashes = lineHashes(string(content))
		}
		h.byFile[source.File] = hashes
	}
	line := max(source.Line, 1)
	if line > len(hashes) {
		return ""
	}
	return hashes[line-1]
}

package workspace

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// reader says how the files of one format are recognised and read.
type reader struct {
	format string
	// kinds holds the extensions that its files have. The walk finds no file that no reader asks for.
	kinds []fileKind

	// recognizes looks at the text of a file of those kinds. Without it, the reader takes them all.
	recognizes func(*file) bool
	// recognizesBytes is for a format that needs no decoding. It is asked first, and about files of any kind.
	recognizesBytes func(f *file, raw []byte) bool

	// readAlone reads one file. Several files are read at once.
	readAlone func(*file, Limits) error
	// readTogether reads all of a target's files in this format, for files that refer to one another.
	readTogether func(t *targetReader, own []*file) error

	// editable is set if revise --write can change such a file.
	editable bool
}

// readers has an entry for each format. A file goes to the first that recognises it.
var readers = []reader{
	{format: facts.FormatSettings, recognizesBytes: isSettings}, // The walk has read them already.
	{format: facts.FormatWorkbook, kinds: []fileKind{workbookFile}, recognizesBytes: isWorkbook,
		readAlone: readWorkbook},
	{
		format:       facts.FormatRego,
		kinds:        []fileKind{regoFile},
		recognizes:   isFactsModule,
		readTogether: readRegoFacts,
		editable:     true,
	},
	{format: facts.FormatPolicy, kinds: []fileKind{regoFile}, recognizes: isPolicyModule},
	{format: facts.FormatHelper, kinds: []fileKind{regoFile}, readAlone: checkHelperPackage},
	{
		format:       facts.FormatKubernetes,
		kinds:        []fileKind{yamlFile, jsonFile},
		recognizes:   byText(kubernetes.Recognize),
		readTogether: readKubernetes,
	},
	{
		format:     facts.FormatJSON,
		kinds:      []fileKind{jsonFile, yamlFile},
		recognizes: isJSON,
		readAlone:  readJSON,
		editable:   true,
	},
	{format: facts.FormatYAML, kinds: []fileKind{yamlFile}, readAlone: readYAML, editable: true},
	{
		format:       facts.FormatCasbin,
		kinds:        []fileKind{confFile, tableFile, textFile, workbookFile},
		recognizes:   isCasbin,
		readTogether: readCasbin,
	},
	{
		format:    facts.FormatTable,
		kinds:     []fileKind{tableFile, textFile, workbookFile},
		readAlone: fromText(table.Read),
		editable:  true,
	},
}

// byText makes a reader's recognizes from a function that needs only the text.
func byText(recognize func(text string) bool) func(*file) bool {
	return func(f *file) bool { return recognize(f.text) }
}

// fromText makes a reader's readAlone from a function that needs only the name and the text.
func fromText(read func(file, text string) ([]facts.Fact, []facts.Notice, error)) func(*file, Limits) error {
	return func(f *file, _ Limits) (err error) {
		f.facts, f.notices, err = read(f.Name, f.text)
		return err
	}
}

// readerOf returns the reader of a format, or one that does nothing.
func readerOf(format string) reader {
	i := slices.IndexFunc(readers, func(r reader) bool { return r.format == format })
	if i < 0 {
		return reader{}
	}
	return readers[i]
}

// Editable reports whether revise --write can change the files of a format.
func Editable(format string) bool { return readerOf(format).editable }

package workspace

import (
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// fileKind is what a file's name says about it, most often its usual extension.
// The content then decides the format.
type fileKind string

// The extensions that several readers share.
const (
	regoFile     fileKind = ".rego"
	yamlFile     fileKind = ".yaml"
	jsonFile     fileKind = ".json"
	tableFile    fileKind = ".csv"
	workbookFile fileKind = ".xlsx"
	textFile     fileKind = ".txt"  // mostly prose, but Excel saves Unicode tables so
	confFile     fileKind = ".conf" // mostly another tool's settings, but Casbin's models are named so
)

// The kinds that are not an extension.
const (
	unknownKind        fileKind = ""
	settingsFile       fileKind = "settings"
	hiddenSettingsFile fileKind = "hidden settings" // .proviso.yaml, as other tools name theirs
	misnamedFile       fileKind = "misnamed"        // facts.yaml.txt, as Notepad saves it
	unsupportedFile    fileKind = "unsupported"     // data that has to be converted first
)

var (
	settingsNames = []string{"proviso.yaml", "proviso.yml"}

	otherSpellings = map[string]fileKind{".yml": yamlFile, ".tsv": tableFile, ".tab": tableFile, ".xlsm": workbookFile}

	unsupportedExtensions = []string{".xls", ".xlsb", ".ods", ".numbers", ".jsonc", ".json5"}
)

func kindOf(filePath string) fileKind {
	name := strings.ToLower(path.Base(filePath))
	extension := path.Ext(name)
	inner := kindOfExtension(path.Ext(strings.TrimSuffix(name, extension)))
	switch {
	case path.Base(filePath) == "Kustomization":
		return yamlFile
	case slices.Contains(settingsNames, name):
		return settingsFile
	case slices.Contains(settingsNames, strings.TrimPrefix(name, ".")):
		return hiddenSettingsFile
	case extension == ".txt" && (inner == regoFile || inner == yamlFile || inner == jsonFile):
		return misnamedFile
	case extension == ".gz" && inner != unknownKind:
		return unsupportedFile
	}
	return kindOfExtension(extension)
}

func kindOfExtension(extension string) fileKind {
	if kind, ok := otherSpellings[extension]; ok {
		return kind
	}
	if slices.Contains(unsupportedExtensions, extension) {
		return unsupportedFile
	}
	for i := range readers {
		if slices.Contains(readers[i].kinds, fileKind(extension)) {
			return fileKind(extension)
		}
	}
	return unknownKind
}

// oftenForeign reports whether most files of this kind have nothing to do with access.
func (k fileKind) oftenForeign() bool { return k == textFile || k == confFile }

func (k fileKind) isDocument() bool { return k == yamlFile || k == jsonFile }

// kindOfText guesses the kind of a file that the user named and whose name does not tell it.
func kindOfText(content string) fileKind {
	switch {
	case packageLine.MatchString(content):
		return regoFile
	case casbin.IsModel(content):
		return confFile
	case casbin.IsPolicy(content) || startsWithHeader(content) || !strings.Contains(content, ":"):
		return tableFile
	}
	return yamlFile
}

// startsWithHeader reports whether the first line is the header of a table.
// In prose, a later line may look like one by chance.
func startsWithHeader(content string) bool {
	first, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	_, _, err := table.Read("", first)
	return err == nil
}

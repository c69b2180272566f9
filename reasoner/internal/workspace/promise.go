package workspace

import (
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// promise is what a file's name says about it. The content has the last word.
type promise uint8

const (
	unknown promise = iota
	settingsFile
	regoFile
	yamlFile
	jsonFile
	tableFile
	workbookFile
	textFile       // mostly prose, but Excel saves Unicode tables so
	modelFile      // mostly another tool's settings
	unsupported    // data that has to be converted first
	misnamed       // facts.yaml.txt, as Notepad saves it
	hiddenSettings // the dot of other tools' settings
)

var promises = map[string]promise{
	".rego": regoFile, ".yaml": yamlFile, ".yml": yamlFile, ".json": jsonFile,
	".csv": tableFile, ".tsv": tableFile, ".tab": tableFile, ".xlsx": workbookFile, ".xlsm": workbookFile,
	".txt": textFile, ".conf": modelFile,
	".xls": unsupported, ".xlsb": unsupported, ".ods": unsupported, ".numbers": unsupported, ".jsonc": unsupported, ".json5": unsupported,
}

func extension(p string) promise {
	name := strings.ToLower(path.Base(p))
	if slices.Contains(settingsNames, name) {
		return settingsFile
	}
	if slices.Contains(settingsNames, strings.TrimPrefix(name, ".")) {
		return hiddenSettings
	}
	if inner, ok := strings.CutSuffix(name, ".txt"); ok && slices.Contains([]promise{regoFile, yamlFile, jsonFile}, promises[path.Ext(inner)]) {
		return misnamed
	}
	if packed, ok := strings.CutSuffix(name, ".gz"); ok && promises[path.Ext(packed)] != unknown {
		return unsupported
	}
	return promises[path.Ext(name)]
}

// sniff finds the format of a named file whose name does not tell it.
func sniff(content string) promise {
	first, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	switch {
	case packageLine.MatchString(content):
		return regoFile
	case casbin.IsModel(content):
		return modelFile
	case casbin.IsPolicy(content) || titled(first) || !strings.Contains(content, ":"):
		return tableFile
	}
	return yamlFile
}

// titled reports whether a line is the header of a table, which in prose a later line may seem to be.
func titled(line string) bool {
	_, _, err := table.Read("", line)
	return err == nil
}

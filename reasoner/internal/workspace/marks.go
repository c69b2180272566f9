package workspace

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts/casbin"
)

// This file tells from a file's text whether it may bear on access, without understanding it.

// mark is a sign of a format that holds access. The pattern is tried only on the lines that have the word.
type mark struct {
	word    string
	pattern *regexp.Regexp
}

func newMark(word, pattern string) mark { return mark{word, regexp.MustCompile(pattern)} }

// assigned follows a key in YAML, JSON, Jsonnet, CUE and HCL, also where those are quoted in a string.
const assigned = `\\?["']?\s*[:=]\s*\\?["']?`

var accessMarks = []mark{
	newMark("Role", `\bkind`+assigned+`(?:Cluster)?Role(?:Binding)?(?:List)?\b|\bmapRoles`+assigned),
	newMark("rbac", `\bapiVersion`+assigned+`rbac|(?:^|[{,])\s*["']?rbac`+assigned+`|\brbac\.v1\b`),
	newMark("roleRef", `\broleRef`+assigned),
	newMark("verbs", `\bverbs`+assigned),
	newMark("clusterPermissions", `\bclusterPermissions`+assigned),
	newMark("kubernetes_", `\bkubernetes_(?:cluster_)?role`),
	newMark("openshift.io", `\bapiVersion`+assigned+`(?:user|authorization)\.openshift\.io`),
	newMark("AppProject", `\bkind`+assigned+`AppProject\b`),
	newMark("ApplicationSet", `\bkind`+assigned+`ApplicationSet\b`), // It is not expanded, and may deploy anything.
	newMark("policy.", `\bpolicy\.(?:default|(?:[\w.-]+\.)?csv)`+assigned),
	newMark("mapUsers", `\bmapUsers`+assigned),
}

// hasAccessMarks reports whether a text has Kubernetes RBAC at any depth, or something that is turned into it.
func hasAccessMarks(content string) bool {
	return slices.ContainsFunc(accessMarks, func(m mark) bool { return m.in(content) })
}

func (m mark) in(content string) bool {
	for {
		at := strings.Index(content, m.word)
		if at < 0 {
			return false
		}
		start := strings.LastIndexByte(content[:at], '\n') + 1
		line, rest, _ := strings.Cut(content[start:], "\n")
		if !strings.HasPrefix(strings.TrimSpace(line), "#") && m.pattern.MatchString(line) {
			return true
		}
		content = rest
	}
}

var (
	regoDecides = regexp.MustCompile(
		`(?m)^[^#\n]*\binput\b|^(?:default[ \t]+)?(?:allow|deny|permit|forbid|violation|authz|authori[sz]ed)`)
	// factsKey finds a section of facts at the top of a document. A list under groups is Prometheus's.
	factsKey = regexp.MustCompile(`(?m)^(?:\{\s*)?["']?(?:(?:users|roles|constraints|expect)["']?\s*:|` +
		`(?:groups|objects)["']?\s*:\s*(?:#.*\s*)*[^-\[\s#])|^[ \t]{1,4}"(?:users|roles)"\s*:\s*\{`)
	userColumn = regexp.MustCompile(`(?i)(?:^|[,;\t|])\W*(?:user|login|member|account|principal|subject|who|` +
		`group|role|permission|privilege|entitlement)[\w ]{0,8}\W*(?:$|[,;\t|])`)
)

// sourceExtensions are those of files from which manifests are commonly generated.
var sourceExtensions = []string{
	".jsonnet", ".libsonnet", ".cue", ".tf", ".tfvars", ".hcl", ".dhall", ".nix", ".pkl", ".k", ".star", ".toml",
	".tpl", ".tmpl", ".gotmpl", ".template", ".j2", ".jinja", ".jinja2", ".erb", ".in", ".envsubst", ".patch",
}

// policyExtensions are those of policy languages that Proviso does not read.
var policyExtensions = []string{".cedar", ".polar", ".zed", ".fga", ".sentinel"}

// mayHoldAccess reports whether a file is worth searching for marks, going by its name.
func mayHoldAccess(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	known := kindOf(name) != unknownKind ||
		slices.Contains(sourceExtensions, extension) || slices.Contains(policyExtensions, extension)
	// To kubectl and Flux, a manifest that is named like an editor's leftover is a manifest still.
	return known && (!skippedFile(path.Base(name)) || kindOf(name).isDocument())
}

// bearsOnAccess reports whether a file that is not read has the marks of a format that holds access.
func bearsOnAccess(name, content string) bool {
	extension := strings.ToLower(path.Ext(name))
	switch kind := kindOf(name); {
	case kind == misnamedFile:
		return bearsOnAccess(strings.TrimSuffix(name, path.Ext(name)), content)
	case kind == regoFile:
		return ownPackage.MatchString(content) || regoDecides.MatchString(content)
	case kind == confFile:
		return casbin.IsModel(content)
	case kind == textFile:
		return casbin.IsPolicy(content) || startsWithHeader(content)
	case kind == tableFile:
		return casbin.MayBePolicy(content) || hasUserColumn(content)
	case kind == workbookFile, kind == unsupportedFile && !strings.HasPrefix(extension, ".json"):
		return true // It may be a table of users, and there is no text to tell by.
	case slices.Contains(policyExtensions, extension):
		return true
	}
	return hasAccessMarks(content) || hasFactsKey(content)
}

func hasFactsKey(content string) bool {
	words := []string{"users", "roles", "groups", "objects", "constraints", "expect"}
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(content, word) }) &&
		factsKey.MatchString(content)
}

// hasUserColumn looks at the rows among which a table's header may be.
func hasUserColumn(content string) bool {
	const headerRows = 31
	rows := strings.SplitN(content, "\n", headerRows+1)
	return slices.ContainsFunc(rows[:min(len(rows), headerRows)], userColumn.MatchString)
}

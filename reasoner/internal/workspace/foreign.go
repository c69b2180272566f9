package workspace

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// This file keeps the files of other tools from stopping a run.

var errVendored = errors.New("it is under vendor/, node_modules/ or testdata/; to have it read, name it with -w")

var errTemplate = errors.New("it is a template; render it and read the output with -w -")

func vendorFolder(name string) bool {
	return name == "vendor" || name == "node_modules" || name == "testdata"
}

// setAsideVendored leaves unread what lies under a folder of borrowed code or of test data, unless it is Proviso's own.
func setAsideVendored(g *grouping) {
	for _, f := range g.free(func(f *file) bool { return f.vendored && isDeployed(f) }) {
		f.leaveUnread(errVendored)
	}
}

// hasOwnFiles reports whether the workspace has facts or policies in one of Proviso's own formats.
func (g *grouping) hasOwnFiles() bool {
	return slices.ContainsFunc(g.files, isOwnFile)
}

func isOwnFile(f *file) bool {
	return !f.claimed && f.Format != "" && !isDeployed(f) &&
		f.Format != facts.FormatSettings && f.Format != facts.FormatHelper
}

// tolerateUnreadable leaves unread the files and links that have no text, unless a denial could be lost with them.
// Manifests only ever grant, so beside them alone a missing file makes no permit wrong.
func (g *grouping) tolerateUnreadable() {
	onlyManifests := !g.hasOwnFiles() && slices.ContainsFunc(g.files, inFormats(facts.FormatKubernetes))
	for _, f := range g.files {
		if f.err == nil || !f.unreadable || f.named {
			continue
		}
		foreignLink := kindOf(f.path) == unknownKind && strings.Contains(path.Base(f.path), ".")
		if f.vendored || foreignLink || onlyManifests {
			f.leaveUnread(f.err)
			f.unread.BearsOnAccess = !foreignLink
		}
	}
}

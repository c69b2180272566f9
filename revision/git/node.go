package git

import (
	"io/fs"
	"strings"
)

// node is a file, link or folder.
type node struct {
	mode     fs.FileMode
	id       string
	children map[string]*node
	// fault is why its content cannot be read. The node is still listed, so that
	// whoever wants it gets an error and not a workspace with a hole.
	fault error
}

func newFolder() *node { return &node{mode: fs.ModeDir | 0o555, children: map[string]*node{}} }

// add puts an entry below the node.
func (n *node) add(e entry) {
	for part := range strings.SplitSeq(e.path, "/") {
		if n.children == nil { // a merge left a file and a folder of one name
			*n = *newFolder()
			n.fault = errUnmerged
		}
		if n.children[part] == nil {
			n.children[part] = newFolder()
		}
		n = n.children[part]
	}
	switch e.mode {
	case submoduleMode:
		n.id = e.id
		n.fault = errSubmodule
	case "120000":
		*n = node{mode: fs.ModeSymlink | 0o777, id: e.id}
	default:
		*n = node{mode: 0o444, id: e.id}
	}
	if e.unmerged {
		n.fault = errUnmerged
	}
}

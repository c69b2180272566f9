package workspace

import (
	"path"
	"strings"
)

// name returns a path of the file system relative to the workspace's folder.
func (s *Survey) name(p string) string {
	up := ""
	base := s.dir
	for ; !inside(p, base); base = path.Dir(base) {
		up += "../"
	}
	return path.Clean(up + relative(p, base))
}

func inside(p, folder string) bool {
	return folder == "." || p == folder || strings.HasPrefix(p, folder+"/")
}

// relative returns the part of p below a folder that it is inside.
func relative(p, folder string) string {
	if p == folder {
		return "."
	}
	return strings.TrimPrefix(p, folder+"/")
}

package workspace

// TargetKind says how a target is found and read.
type TargetKind string

// WorkspaceTarget is facts, policies, loose manifests and Casbin files, read as they stand.
const WorkspaceTarget TargetKind = "workspace"

// Target is one thing that is deployed and decides on its own. Targets never share roles.
type Target struct {
	Name string
	Kind TargetKind

	files []*file // sorted by name
}

// Targets groups the files into targets. Every file belongs to the target ".", which comes first.
func (s *Survey) Targets() []Target {
	return []Target{{Name: ".", Kind: WorkspaceTarget, files: s.files}}
}

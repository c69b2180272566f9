// Package workspace finds the files of a workspace and reads them, in three steps.
//
// [NewSurvey] walks the folders, recognises the format of each file, and groups the files into
// targets, which decide on their own. [Survey.Read] hands the files of one target to their readers.
// [Survey.Unread] tells what no target reads. The table in readers.go lists the formats, and the
// one in grouping.go the ways to find targets.
package workspace

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// Options say what to read.
type Options struct {
	Paths      []string // folders and files in the file system; none means "."
	AllowEmpty bool     // one side of a diff may be empty or absent
	Limits     Limits
	Target     string // the name of the one target to read; none means all
	Entry      string // the rule of an OPA policy to read, in place of those that are entries by default
}

// Contents is everything that a target's files say.
type Contents struct {
	Target   *Target
	Dir      string         // the folder of the file system that all file names are relative to
	Files    []File         // every file that was read and used, sorted by name
	Facts    [][]facts.Fact // in the order of Files
	Modules  []Module       // policies and helper rules, but not package facts
	Spare    []Module       // Rego that nothing imports, which a policy that is added may
	Settings Settings
	Notices  []facts.Notice
	Unread   []Unread // set by [Survey.ReadOne]
	Cluster  kubernetes.Cluster
}

// File is a file that was read.
type File struct {
	Name   string
	Format string // such as [facts.FormatYAML]
	Sum    [32]byte
}

// Module is a Rego file, parsed with its annotations.
type Module struct {
	File   string
	Text   string
	Parsed *ast.Module
	// older is set in place of Parsed for a file in the syntax before OPA 1.0, which only ordinary Rego may have.
	older *ast.Module
}

// Settings is proviso.yaml, with the defaults filled in.
type Settings struct {
	RBAC               bool
	Sources, Exclude   []string
	DefaultNamespace   string
	RequireActiveRoles bool
	OnPermit, OnDeny   []string
	Mutex              Mutex
	Silence            []Silence
	Targets            []DeclaredTarget
	// RoleTable is where the data of an OPA policy has its roles with their permissions, or nil.
	RoleTable ast.Ref
	Source    facts.Source
}

// Mutex tunes which roles may be active together.
type Mutex struct {
	Window               int
	SensitivityThreshold float64
	RiskThreshold        float64
	Slope                float64
	Weights              [3]float64 // leak, misread, miswrite
}

// Silence turns off a warning, for a stated reason. Empty fields match anything.
type Silence struct {
	Rule, User, Role, Namespace string
	Reason                      string
	Source                      facts.Source
}

// DefaultSettings returns the settings of a workspace without proviso.yaml.
func DefaultSettings() Settings {
	return Settings{
		RBAC:             true,
		DefaultNamespace: "default",
		Mutex: Mutex{
			Window:               5,
			SensitivityThreshold: 3,
			RiskThreshold:        0.5,
			Slope:                1,
			Weights:              [3]float64{1.0 / 3, 1.0 / 3, 1.0 / 3},
		},
	}
}

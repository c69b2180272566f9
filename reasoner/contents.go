package reasoner

import (
	"io"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/bundle"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Facts returns the facts that were read.
func (r *Reasoner) Facts() *facts.State { return r.state }

// Cluster returns the Kubernetes objects that were read. It is empty without manifests, and must not be modified.
func (r *Reasoner) Cluster() *kubernetes.Cluster { return r.cluster }

// Notices returns what the readers want the user to know, such as a file that was passed over.
func (r *Reasoner) Notices() []facts.Notice {
	return slices.Concat(r.notices, mapped(r.unread, workspace.Unread.Notice))
}

// Dir returns the folder of the file system to which the names of files are relative.
func (r *Reasoner) Dir() string { return r.dir }

// Hash identifies the names and contents of the files that were read. It is empty after [Reasoner.Revised].
func (r *Reasoner) Hash() string { return r.hash }

// File is a file that was read.
type File struct {
	Name string `json:"name"`
	// Format is rego, yaml, json, table, xlsx, kubernetes or casbin for facts, or else policy, helper or settings.
	Format string `json:"format"`
}

// Files returns the files that were read, by name.
func (r *Reasoner) Files() []File {
	files := make([]File, len(r.files))
	for i, f := range r.files {
		files[i] = File{f.Name, f.Format}
	}
	return files
}

// Policy describes a written policy.
type Policy struct {
	ID    string `json:"id"`
	Title string `json:"title,omitempty"`
	// Rules holds those of permit, forbid and delegable that it has.
	Rules []string `json:"rules"`
	// Governs holds actions by object. It is empty for a policy that governs everything.
	Governs   map[string][]string `json:"governs,omitempty"`
	Exclusive bool                `json:"exclusive"`
	// Context holds the type of each context key: string, number or boolean.
	Context map[string]string `json:"context,omitempty"`
	Source  facts.Source      `json:"source"`
	Files   []string          `json:"files"`
}

// Policies returns the written policies, by id.
func (r *Reasoner) Policies() []Policy {
	all := make([]Policy, len(r.decider.Set.Policies))
	for i, p := range r.decider.Set.Policies {
		all[i] = Policy{
			ID: p.ID, Title: p.Title, Exclusive: p.Exclusive, Source: p.Source, Files: slices.Clone(p.Files),
			Governs: map[string][]string{}, Context: map[string]string{},
		}
		for _, rule := range p.Rules {
			if rule != nil {
				all[i].Rules = append(all[i].Rules, rule.Effect.String())
			}
		}
		for _, g := range p.Governs {
			all[i].Governs[g.Object.Text] = append(all[i].Governs[g.Object.Text], g.Action.Text)
		}
		for _, key := range p.Context {
			all[i].Context[key.Name] = key.Type
		}
	}
	return all
}

// ContextTypes returns the type of each context key that bears on an action on an object.
func (r *Reasoner) ContextTypes(action, object string) map[string]string {
	types := map[string]string{}
	for _, p := range r.decider.Set.Governing(normalName(action), normalName(object)) {
		for _, key := range p.Context {
			types[key.Name] = key.Type
		}
	}
	return types
}

// WriteBundle writes the workspace as a bundle for a stock OPA, which answers a [Request]
// at data.proviso.decision. The bundle may deny more than [Reasoner.Decide], never less.
// If that cannot be promised for a policy, the error names it and nothing is written.
// The same goes for what [Reasoner.CheckSubmodules] refuses. The same workspace gives the same bytes.
func (r *Reasoner) WriteBundle(w io.Writer) error {
	if err := r.CheckSubmodules(); err != nil {
		return err
	}
	return bundle.Write(w, r.decider, r.settings.Mutex, r.hash)
}

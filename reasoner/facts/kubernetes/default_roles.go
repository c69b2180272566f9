package kubernetes

import (
	_ "embed"
	"strings"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
)

//go:embed default_roles.txt
var defaultRolesText string

// defaultRole is a role of the table, with its lines still to be taken apart: most workspaces bind few of them.
type defaultRole struct {
	name  string
	lines []string
}

var defaultRoleTable = sync.OnceValue(func() (table []defaultRole) {
	for line := range strings.Lines(defaultRolesText) {
		switch line[0] {
		case '#', '\r', '\n':
		case ' ':
			last := &table[len(table)-1]
			last.lines = append(last.lines, line)
		default:
			table = append(table, defaultRole{name: strings.TrimSpace(line)})
		}
	}
	return table
})

var verbSets = strings.NewReplacer("READ", "get list watch", "WRITE", "create delete deletecollection patch update")

func (d defaultRole) grants() (grants []facts.Fact) {
	f := facts.Fact{Kind: facts.Possesses, Subject: d.name, Source: facts.BuiltInSource()}
	if namespace, _, isRole := strings.Cut(d.name, "/"); isRole {
		f.Namespace = namespace
	}
	for _, line := range d.lines {
		verbs, objects, _ := strings.Cut(line, "|")
		verbs = verbSets.Replace(verbs)
		for f.Object = range strings.FieldsSeq(objects) {
			f.ObjectSyntax = facts.KubernetesResource
			if f.Object[0] == '/' {
				f.ObjectSyntax = facts.KubernetesURL
			}
			if f.Object == "/*" {
				f.Object = "*" // as manifests spell every URL
			}
			for f.Name = range strings.FieldsSeq(verbs) {
				grants = append(grants, f)
			}
		}
	}
	return grants
}

const (
	aggregateTo        = "aggregate-to-"
	bootstrappingLabel = "kubernetes.io/bootstrapping"
)

// userFacingRoles are the default roles that are aggregated. Each is aggregated into the next.
var userFacingRoles = []string{"view", "edit", "admin"}

// defaultRoles returns the roles of every cluster, by name.
func defaultRoles() []*role {
	var roles []*role
	byName := map[string]*role{}
	for _, d := range defaultRoleTable() {
		ro := &role{
			name:    d.name,
			at:      facts.BuiltInSource(),
			cluster: !strings.Contains(d.name, "/"),
			labels:  map[string]string{bootstrappingLabel: "rbac-defaults"},
			builtIn: &d,
		}
		roles = append(roles, ro)
		byName[ro.name] = ro
	}
	for i, name := range userFacingRoles {
		label := rbacGroup + "/" + aggregateTo + name
		byName[name].selectors = []selector{{requirements: []requirement{{label, "In", []string{"true"}}}}}
		byName["system:"+aggregateTo+name].labels[label] = "true"
		if i > 0 {
			byName[userFacingRoles[i-1]].labels[label] = "true"
		}
	}
	return roles
}

package paths

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/internal/wording"
)

// Describe returns "act as kiln, which may do anything, by creating a pod in pottery".
func (p Path) Describe() string {
	var ways []string
	for i, step := range p.Steps {
		for _, r := range slices.Concat([]Request{step.Request}, step.Then) {
			ways = append(ways, sayMove(r))
		}
		if i < len(p.Steps)-1 {
			ways[len(ways)-1] += " to " + sayOutcome(step.Becomes, "")
		}
	}
	return sayOutcome(p.Reaches, p.Namespace) + ", which " + p.Gain.describe() + ", by " + strings.Join(ways, ", then ")
}

// sayOutcome gives a service account its short name, as the move that leads to it names its namespace.
func sayOutcome(label, namespace string) string {
	_, account, isAccount := splitAccount(label)
	role, isRole := strings.CutPrefix(label, RolePrefix)
	switch {
	case isAccount:
		return "act as " + wording.Quote(account)
	case isRole && role == AnyRole:
		return "take a role with any rules"
	case isRole:
		return "take the role " + wording.Quote(role) + wording.In(namespace)
	}
	return "act as " + wording.Subject(label)
}

func (g Gain) describe() string {
	switch {
	case g.Everything:
		return "may do anything" + wording.In(g.Namespace)
	case g.ExternalRole != "":
		return "has the unknown rules of " + wording.Quote(g.ExternalRole) + wording.In(g.Namespace)
	case g.Action == "*":
		return "may do anything to " + wording.Quote(g.Object) + cmp.Or(wording.In(g.Namespace), " cluster-wide")
	}
	return "may " + wording.Permission(g.Action, g.Object) + cmp.Or(wording.In(g.Namespace), " cluster-wide")
}

var nouns = map[string]string{
	"daemonsets":             "daemon set",
	"statefulsets":           "stateful set",
	"replicasets":            "replica set",
	"cronjobs":               "cron job",
	"replicationcontrollers": "replication controller",
	"deploymentconfigs":      "deployment config",
	"services":               "Knative service",
	"clusterroles":           "cluster role",
}

// sayMove returns "creating a pod in pottery".
func sayMove(r Request) string {
	o := kubeobject.Parse(r.Object)
	noun := cmp.Or(nouns[o.Resource], strings.TrimSuffix(o.Resource, "s"))
	thing := "a " + noun
	if o.Name != "" {
		thing = "the " + noun + " " + wording.Quote(o.Name)
	}
	var text string
	switch {
	case r.Action == "impersonate":
		text = "impersonating " + wording.Quote(o.Name)
	case r.Action == "bind":
		text = "binding " + thing
	case r.Action == "escalate":
		text = "escalating " + thing
	case o.Subresource == "token":
		text = "requesting a token"
	case o.Subresource == "exec":
		text = "running a command in " + thing
	case o.Subresource == "attach":
		text = "attaching to " + thing
	case o.Subresource == "ephemeralcontainers":
		text = "adding a container to " + thing
	case o.Resource == "secrets" && r.Action == "create":
		text = "creating and reading a token secret"
	case o.Resource == "secrets":
		text = "reading " + thing
	case r.Action == "create":
		text = "creating " + thing
	default:
		text = "changing " + thing
	}
	return text + wording.In(r.Namespace)
}

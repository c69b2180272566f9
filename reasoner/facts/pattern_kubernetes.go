package facts

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
)

func resourceLiteral(text string) bool {
	o := kubeobject.Parse(text)
	return o.Name != "" && o.Resource != "*" && o.Group != "*"
}

// resourceExpr matches field by field. Only a whole resource or group can be a
// wildcard, and only a wildcard resource takes in subresources.
func resourceExpr(text string) string {
	o := kubeobject.Parse(text)
	expr := regexp.QuoteMeta(o.Resource)
	if o.Resource == "*" {
		expr = `[^./:]+`
	}
	if o.Group == "*" {
		expr += `(?:\.[^/:]+)?`
	} else if o.Group != "" {
		expr += regexp.QuoteMeta("." + o.Group)
	}
	if o.Subresource != "" {
		expr += regexp.QuoteMeta(":" + o.Subresource)
	} else if o.Resource == "*" {
		expr += `(?::[^/]+)?`
	}
	if !o.Named {
		expr += `(?:/.+)?`
	} else if o.Name != "" {
		expr += regexp.QuoteMeta("/" + o.Name)
	}
	return `(?s)^` + expr + `$`
}

// urlExpr keeps a lone * to paths, so that it takes in no resource.
func urlExpr(text string) string {
	return prefixExpr(cmp.Or(strings.TrimRight(text, "*"), "/"))
}

// userExpr reads * as all who are authenticated, system:serviceaccount:* as every
// service account and system:serviceaccount:NAMESPACE:* as those of one namespace.
func userExpr(text string) string {
	switch text {
	case "*":
		return `(?s)^` + allBut("system:anonymous") + `$`
	case "system:serviceaccount:*":
		return `^system:serviceaccount:[^:]+:[^:]+$`
	}
	return `^` + strings.ReplaceAll(regexp.QuoteMeta(text), `\*`, `[^:]+`) + `$`
}

// allBut spells out a complement, which Go's expressions lack. The name has only letters and colons.
func allBut(name string) string {
	if name == "" {
		return `.+`
	}
	return `(?:[^` + name[:1] + `].*|` + name[:1] + allBut(name[1:]) + `)?`
}

package escalation

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/rego/checks"
)

// shape is a grant without its role and namespace, as
// rego/checks/grants describes it.
type shape struct {
	Verb        string `json:"verb"`
	Resource    string `json:"resource"`
	Group       string `json:"group"`
	Subresource string `json:"subresource"`
	Named       bool   `json:"named"`
	Name        string `json:"name"`
	BuiltIn     string `json:"built_in,omitempty"`
	URL         string `json:"url,omitempty"`
	External    string `json:"external,omitempty"`
}

func shapeOf(f *facts.Fact) (shape, bool) {
	switch {
	case f.Kind == facts.IsRole && f.Source.BuiltIn():
		return shape{BuiltIn: f.Subject}, true
	case f.Kind == facts.IsExternal:
		return shape{External: f.Subject}, true
	case f.Kind == facts.Possesses && f.ObjectSyntax == facts.KubernetesURL:
		return shape{Verb: f.Name, URL: f.Object}, true
	case f.Kind == facts.Possesses && f.ObjectSyntax == facts.KubernetesResource:
		o := kubeobject.Parse(f.Object)
		return shape{
			Verb:        f.Name,
			Resource:    o.Resource,
			Group:       o.Group,
			Subresource: o.Subresource,
			Named:       o.Name != "",
			Name:        o.Name,
		}, true
	}
	return shape{}, false
}

func distinctGrants(state *facts.State) []shape {
	found := map[shape]bool{}
	for _, own := range state.Subjects(facts.Roles) {
		for _, f := range own {
			if s, ok := shapeOf(f); ok {
				found[s] = true
			}
		}
	}
	return slices.Collect(maps.Keys(found))
}

type check struct {
	rule, title, description string
	grade                    Grade
	subjects                 []string // nil for all
}

// match is a check's verdict on a shape, as rego/checks/grants describes it.
type match struct {
	Grant, Rank                                     int
	Action, Resource, Group, Subresource, Name, URL string
	Namespace                                       string
	Grade                                           Grade
	ClusterOnly                                     bool `json:"cluster_only"`
	SumsUp                                          bool `json:"sums_up"`
	Whole, Everything, Total                        bool

	check *check
}

type program struct {
	query  rego.PreparedEvalQuery
	checks map[string]check // by the last segment of the package
}

var compiled = sync.OnceValues(compile)

func compile() (program, error) {
	p := program{checks: map[string]check{}}
	options := []func(*rego.Rego){rego.Query("data.proviso.checks.kubernetes"), rego.StrictBuiltinErrors(true)}
	names, err := fs.Glob(checks.Files, "*/*.rego")
	if err != nil {
		return p, err
	}
	isTest := func(name string) bool { return strings.HasSuffix(name, "_test.rego") }
	for _, name := range slices.DeleteFunc(names, isTest) {
		source, err := checks.Files.ReadFile(name)
		if err != nil {
			return p, err
		}
		module, err := ast.ParseModuleWithOpts(name, string(source), ast.ParserOptions{ProcessAnnotation: true})
		if err != nil {
			return p, err
		}
		options = append(options, rego.ParsedModule(module))
		for _, a := range module.Annotations {
			if rule, ok := a.Custom["rule"].(string); ok {
				path := module.Package.Path
				last := strings.Trim(path[len(path)-1].String(), `"`)
				grade, _ := a.Custom["grade"].(string)
				p.checks[last] = check{rule: rule, title: a.Title, description: a.Description, grade: Grade(grade)}
			}
		}
	}
	p.query, err = rego.New(options...).PrepareForEval(context.Background())
	return p, err
}

// evaluate runs every check once, on all shapes.
func evaluate(ctx context.Context, shapes []shape) (map[shape][]match, error) {
	p, err := compiled()
	if err != nil {
		return nil, fmt.Errorf("compile the Kubernetes checks: %w", err)
	}
	type numbered struct {
		ID int `json:"id"`
		shape
	}
	grants := map[string][]numbered{}
	for i, s := range shapes {
		grants[s.Resource] = append(grants[s.Resource], numbered{i, s})
	}
	results, err := p.query.Eval(ctx, rego.EvalInput(map[string]any{"grants": grants}))
	if err != nil {
		return nil, fmt.Errorf("run the Kubernetes checks: %w", err)
	}
	if len(results) != 1 {
		return nil, errors.New("the Kubernetes checks gave no result")
	}
	var output map[string]struct {
		Matches  []match
		Subjects []string
	}
	if err := json.Unmarshal([]byte(facts.Encode(results[0].Expressions[0].Value)), &output); err != nil {
		return nil, fmt.Errorf("read the results of the Kubernetes checks: %w", err)
	}
	verdicts := map[shape][]match{}
	for name, c := range p.checks {
		c.subjects = output[name].Subjects
		for _, m := range output[name].Matches {
			m.check = &c
			m.Grade = cmp.Or(m.Grade, c.grade)
			verdicts[shapes[m.Grant]] = append(verdicts[shapes[m.Grant]], m)
		}
	}
	return verdicts, nil
}

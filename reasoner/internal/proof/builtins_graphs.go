package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file traces the built-ins that search a graph or a document.

// search is a breadth-first search of an object that lists the neighbours of each vertex.
type search struct {
	graph, starts operand
	found         []*ast.Term // in the order found, also those that are not keys of the graph
	previous      ast.Object  // for each vertex found, the one before it; itself for a start
}

func newSearch(graph, starts operand) *search {
	s := &search{graph: graph, starts: starts, previous: ast.NewObject()}
	visit := func(vertex, from *ast.Term) {
		if s.previous.Get(vertex) == nil {
			s.previous.Insert(vertex, from)
			s.found = append(s.found, vertex)
		}
	}
	for _, start := range members(starts.value) {
		visit(start, start)
	}
	for i := 0; i < len(s.found); i++ {
		for _, neighbour := range members(s.neighbours(s.found[i])) {
			visit(neighbour, s.found[i])
		}
	}
	return s
}

// neighbours returns a vertex's entry in the graph, or nil. Only a vertex that has one counts as reached.
func (s *search) neighbours(vertex *ast.Term) *ast.Term { return find(s.graph.value, ast.Ref{vertex}) }

// pathTo returns a shortest path from a start to a vertex that was found.
func (s *search) pathTo(vertex *ast.Term) []*ast.Term {
	path := []*ast.Term{vertex}
	for !s.previous.Get(vertex).Equal(vertex) {
		vertex = s.previous.Get(vertex)
		path = append(path, vertex)
	}
	slices.Reverse(path)
	return path
}

// chain explains a path: its start, each edge, and that its end is in the graph.
func (s *search) chain(path []*ast.Term) []*Node {
	nodes := slices.Clip(s.starts.has(path[0]))
	if s.graph.Part == nil {
		return append(nodes, s.graph.Whole()...)
	}
	for i, from := range path[:len(path)-1] {
		nodes = append(nodes, s.graph.at(from).has(path[i+1])...)
	}
	return append(nodes, s.graph.at(path[len(path)-1]).presence()...)
}

// all explains everything that is reached, by the starts and the entry of each vertex on the way.
func (s *search) all() []*Node {
	nodes := slices.Clip(s.starts.Whole())
	if s.graph.Part == nil {
		return append(nodes, s.graph.Whole()...)
	}
	for i, vertex := range s.found {
		if i == maxMembers {
			return append(nodes, CutShort("members"))
		}
		if s.neighbours(vertex) != nil || s.previous.Get(vertex).Equal(vertex) {
			nodes = append(nodes, s.graph.at(vertex).Whole()...)
		}
	}
	return nodes
}

func traceReachable(args []operand, _ *ast.Term) Origin {
	s := newSearch(args[0], args[1])
	return SetOrigin(s.all, func(vertex *ast.Term) []*Node {
		if s.previous.Get(vertex) == nil {
			return s.all()
		}
		return s.chain(s.pathTo(vertex))
	})
}

func traceReachablePaths(args []operand, result *ast.Term) Origin {
	s := newSearch(args[0], args[1])
	return SetOrigin(s.all, func(path *ast.Term) []*Node {
		var vertices []*ast.Term
		for _, vertex := range members(path) {
			vertices = append(vertices, vertex)
		}
		if len(vertices) == 0 || !contains(result, path) {
			return s.all()
		}
		// A path stops where its last vertex leads nowhere new, which all of that vertex's entry shows.
		return append(s.chain(vertices), s.graph.at(vertices[len(vertices)-1]).Whole()...)
	})
}

// traceWalk traces one result of walk, a pair of a path and a value, to that place in the document.
func traceWalk(args []operand, pair *ast.Term) Origin {
	document := args[0]
	value := find(pair, ast.Ref{ast.InternedTerm(1)})
	if value == nil {
		return Origin{Via: document.Whole()}
	}
	var path ast.Ref
	for _, key := range members(find(pair, ast.Ref{ast.InternedTerm(0)})) {
		path = append(path, key)
	}
	// OPA leaves the path empty where the pattern has a wildcard for it.
	if !value.Equal(find(document.value, path)) {
		path, _ = pathOf(value, document.value)
	}
	place := document.Origin
	for _, key := range path {
		place = place.at(key)
	}
	part := func(position *ast.Term) Origin {
		if position.Equal(ast.InternedTerm(0)) {
			return Origin{All: place.presence}
		}
		return place
	}
	return Origin{All: place.Whole, Exists: place.presence, Part: part}
}

// pathOf returns the first path at which a document has a value, and whether there is one.
func pathOf(value, document *ast.Term) (ast.Ref, bool) {
	if document.Equal(value) {
		return nil, true
	}
	for key, member := range members(document) {
		rest, found := pathOf(value, member)
		if found {
			return slices.Insert(rest, 0, key), true
		}
	}
	return nil, false
}

package edit

import "github.com/proviso/proviso/internal/strictjson"

func parseJSON(p *page) ([]*node, error) {
	scanner, err := strictjson.NewScanner(p.text)
	if err != nil {
		return nil, err
	}
	return []*node{jsonNode(scanner, scanner.Next())}, nil
}

// jsonNode reads the value that starts with the given token.
func jsonNode(scanner *strictjson.Scanner, first strictjson.Token) *node {
	n := &node{kind: list, start: first.Start}
	switch first.Kind {
	case strictjson.Array:
	case strictjson.Object:
		n.kind = mapping
	case strictjson.String:
		return written(first.Text, first.Start, first.End)
	default:
		return &node{text: first.Text, typed: true, start: first.Start, end: first.End}
	}
	token := scanner.Next()
	for ; token.Kind != strictjson.Close; token = scanner.Next() {
		e := &entry{value: jsonNode(scanner, token), start: token.Start}
		if n.kind == mapping {
			e.key = e.value
			e.value = jsonNode(scanner, scanner.Next())
		}
		e.end = e.value.end
		n.append(e)
	}
	n.end = token.End
	return n
}

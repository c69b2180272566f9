package edit

import (
	"encoding/json"
	"strings"
)

func parseJSON(p *page) ([]*node, error) {
	decoder := json.NewDecoder(strings.NewReader(p.text))
	decoder.UseNumber()
	root, err := jsonNode(p.text, decoder)
	return []*node{root}, err
}

func jsonNode(source string, decoder *json.Decoder) (*node, error) {
	start := len(source) - len(strings.TrimLeft(source[decoder.InputOffset():], " \t\r\n,:"))
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	end := int(decoder.InputOffset())
	switch token := token.(type) {
	case string:
		return written(token, start, end), nil
	case json.Delim:
		n := &node{kind: list, start: start}
		if token == '{' {
			n.kind = mapping
		}
		return n, n.jsonEntries(source, decoder)
	}
	return &node{text: source[start:end], typed: true, start: start, end: end}, nil
}

func (n *node) jsonEntries(source string, decoder *json.Decoder) error {
	for decoder.More() {
		first, err := jsonNode(source, decoder)
		if err != nil {
			return err
		}
		e := &entry{value: first, start: first.start}
		if n.kind == mapping {
			e.key = first
			if e.value, err = jsonNode(source, decoder); err != nil {
				return err
			}
		}
		n.append(e).end = e.value.end
	}
	_, err := decoder.Token()
	n.end = int(decoder.InputOffset())
	return err
}

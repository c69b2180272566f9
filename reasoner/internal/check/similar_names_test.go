package check

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
)

func TestSimilar(t *testing.T) {
	var list []facts.Fact
	for i, pair := range [][2]string{
		{"lisa", "admin"}, {"Lisa", "Tom"}, {"tom", "ad\u200bmin"}, {"A b", "ÉTÉ"},
		{"a\u00a0B ", "ÉTÉ"},
		{"ann", "ete"}, {"zoe ", "ete"},
	} {
		list = append(
			list,
			facts.Fact{
				Kind:    facts.Holds,
				Subject: pair[0],
				Name:    pair[1],
				Source:  facts.Source{File: "f", Line: i + 1},
			},
		)
	}
	state, err := facts.NewState(list)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, notice := range similarNameNotices(state) {
		which, _, _ := strings.Cut(notice.Message, " only by")
		which, _, _ = strings.Cut(which, " at one end")
		got = append(got, fmt.Sprint(notice.Source, " ", which))
	}
	want := []string{
		"f:2 the user Lisa differs from lisa (f:1)",
		`f:3 the role "ad\u200bmin" differs from admin (f:1)`,
		`f:5 the user "a\u00a0B " differs from "A b" (f:4)`,
		`f:7 the user "zoe " has a space`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

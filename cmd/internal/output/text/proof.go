package text

import (
	"fmt"
	"io"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

const (
	// premiseLimit is how many premises of one claim a folded tree shows.
	premiseLimit = 12
	// claimColumns is the widest claim that the sources are aligned after.
	claimColumns = 100
)

// Tree is the look of a proof.
type Tree struct {
	Style
	Indent string // goes before every line
	Whole  bool   // do not fold long lists of premises
}

type treeLine struct{ claim, source string }

// Write draws the premises of a proof, with their sources in one column. The root is the caller's to state.
func (t Tree) Write(w io.Writer, root *reasoner.Proof) {
	if root == nil {
		return
	}
	lines := t.premises(nil, root, t.Indent)
	column := 0
	for _, line := range lines {
		if width := Width(line.claim); line.source != "" && width <= claimColumns {
			column = max(column, width)
		}
	}
	for _, line := range lines {
		if line.source == "" {
			fmt.Fprintln(w, line.claim)
		} else {
			fmt.Fprintf(w, "%s   %s\n", Pad(line.claim, column), t.Dim(line.source))
		}
	}
}

func (t Tree) premises(lines []treeLine, node *reasoner.Proof, prefix string) []treeLine {
	shown := node.Premises
	if !t.Whole {
		shown = foldPremises(node)
	}
	hidden := len(node.Premises) - len(shown)
	for i, premise := range shown {
		branch := "├─ "
		below := "│  "
		if i == len(shown)-1 && hidden == 0 {
			branch = "└─ "
			below = "   "
		}
		lines = append(lines, treeLine{prefix + branch + t.claim(premise), wording.Safe(premise.Source.String())})
		lines = t.premises(lines, premise, prefix+below)
	}
	if hidden > 0 {
		lines = append(
			lines,
			treeLine{claim: prefix + "└─ " + t.Dim("… and "+wording.Number(hidden)+" more (--all shows them)")},
		)
	}
	return lines
}

// foldPremises picks the premises to show, in their order. Those that agree with
// the claim are its reasons, so they are the last to be left out.
func foldPremises(node *reasoner.Proof) []*reasoner.Proof {
	if len(node.Premises) <= premiseLimit+1 {
		return node.Premises
	}
	room := map[bool]int{}
	for _, premise := range node.Premises {
		if premise.Holds == node.Holds && room[node.Holds] < premiseLimit-2 {
			room[node.Holds]++
		}
	}
	room[!node.Holds] = premiseLimit - room[node.Holds]
	var shown []*reasoner.Proof
	for _, premise := range node.Premises {
		room[premise.Holds]--
		if room[premise.Holds] >= 0 {
			shown = append(shown, premise)
		}
	}
	return shown
}

func (t Tree) claim(node *reasoner.Proof) string {
	claim := wording.Safe(node.Claim)
	switch {
	case node.Kind == reasoner.ProofCut:
		return t.Dim("… " + claim)
	case node.Kind == reasoner.ProofMissing:
		return t.Yellow("? " + claim)
	case !node.Holds:
		return t.Red("✗ " + claim)
	}
	return claim
}

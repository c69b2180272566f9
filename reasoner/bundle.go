package reasoner

import (
	"io"

	"github.com/proviso/proviso/reasoner/internal/bundle"
)

// WriteBundle writes the workspace as a bundle for a stock OPA, which answers a [Request]
// at data.proviso.decision. The bundle may deny more than [Reasoner.Decide], never less.
// If that cannot be promised for a policy, the error names it and nothing is written.
// The same workspace gives the same bytes.
func (r *Reasoner) WriteBundle(w io.Writer) error { return bundle.Write(w, r.decider, r.hash) }

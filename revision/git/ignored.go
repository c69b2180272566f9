package git

import (
	"context"
	"slices"
	"strings"
)

// Ignored returns those of some files in the work tree that git ignores and does not track.
// If git cannot tell, it returns none.
func (r *Repository) Ignored(ctx context.Context, names []string) []string {
	cmd := r.command(ctx, "check-ignore", "-z", "--stdin")
	cmd.Stdin = strings.NewReader(strings.Join(names, "\x00") + "\x00")
	out, err := cmd.Output()
	if err != nil {
		return nil
	}
	return slices.Collect(strings.FieldsFuncSeq(string(out), isNUL))
}

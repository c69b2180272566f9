package reload

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/reasoner/facts"
)

// Every stage of the writing would load, and only the last may be offered.
func TestHalfWrittenFilesAreNotOffered(t *testing.T) {
	// A writer adds a row during each of these rests. The second schedule lets a load slip in between.
	for _, rests := range [][]int{{1, 2, 3}, {2, 4, 5}} {
		file := filepath.Join(t.TempDir(), "roles.csv")
		content := "user,role\n"
		users := []string{"a", "b", "c", "d"}
		pending := users
		write := func() {
			content = content + pending[0] + ",r\n"
			pending = pending[1:]
			if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		write()
		w, _, err := Open(t.Context(), Source{Where: locate.Request{Paths: []string{filepath.Dir(file)}}})
		if err != nil {
			t.Fatal(err)
		}
		n := 0
		w.rest = func(context.Context) bool {
			n++
			if slices.Contains(rests, n) {
				write()
			}
			return true
		}
		r, err := w.next(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if got := r.Facts().Names(facts.Users); !slices.Equal(got, users) {
			t.Errorf("with writes in the rests %v, the state has %v", rests, got)
		}
	}
}

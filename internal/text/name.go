package text

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/wording"
)

// CheckName refuses a name that cannot mean what its writer would take it to mean.
// The sort is "user", "role", "namespace" or the like.
func CheckName(sort, name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return fmt.Errorf("the %s has no name; write one or remove the entry", sort)
	case strings.IndexByte(name, 0) >= 0 || !utf8.ValidString(name):
		return fmt.Errorf("the %s %q is not text; remove the stray bytes", sort, name)
	case sort == "user" && strings.HasPrefix(name, wording.GroupPrefix):
		return fmt.Errorf("a user's name cannot start with %q, as %q does; state this about the group itself",
			wording.GroupPrefix, name)
	case name != "*":
		return nil
	case sort == "namespace":
		return errors.New(`"*" is no wildcard for namespaces; leave the namespace out to mean all of them`)
	case sort == "user" || sort == "group" || sort == "role":
		return fmt.Errorf(`"*" is a wildcard for actions and objects only; name each %s, or write a policy`, sort)
	}
	return nil
}

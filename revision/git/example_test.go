package git_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/proviso/proviso/revision/git"
)

// The index holds what a commit would, whatever has happened to the work tree since.
func ExampleRepository_Index() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "roles.csv")
	check(exec.CommandContext(ctx, "git", "-C", dir, "init").Run())
	check(os.WriteFile(file, []byte("user,role\nlisa,clerk\n"), 0o600))
	check(exec.CommandContext(ctx, "git", "-C", dir, "add", "roles.csv").Run())
	check(os.WriteFile(file, []byte("user,role\nlisa,admin\n"), 0o600))

	staged, err := git.Find(dir).Index(ctx)
	check(err)
	defer staged.Close()
	content, err := fs.ReadFile(staged, "roles.csv") // or reasoner.Load(staged)
	check(err)
	fmt.Printf("%s", content)
	// Output:
	// user,role
	// lisa,clerk
}

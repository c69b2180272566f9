package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/proviso/proviso/bench/internal/workload"
)

// A quick run fails on any answer that is wrong or missing. Its times are not looked at.
func TestEveryContenderAnswersRight(t *testing.T) {
	keep := t.TempDir() // shared, so that the commands are linked once
	for _, s := range sections {
		t.Run(s.name, func(t *testing.T) {
			var out, log bytes.Buffer
			if err := run(
				t.Context(),
				options{only: s.name, quick: true, keep: keep, timeout: 5 * time.Minute},
				&out,
				&log,
			); err != nil {
				t.Fatalf("%v\n%s", err, &log)
			}
			if strings.Contains(out.String(), errNoCorpus.Error()) {
				t.Skip(errNoCorpus)
			}
			if !strings.Contains(out.String(), "### "+s.title+"\n\n| Measure |") {
				t.Errorf("no table in:\n%s", &out)
			}
		})
	}
}

func TestResultsAndProfileAreWritten(t *testing.T) {
	dir := t.TempDir()
	o := options{
		only:    "roles",
		quick:   true,
		timeout: time.Minute,
		page:    filepath.Join(dir, "page.md"),
		profile: filepath.Join(dir, "cpu.prof"),
	}
	if err := (workload.Files{"page.md": "Method\n<!-- results:begin -->\nstale\n<!-- results:end -->\nMore\n"}).Write(
		dir,
	); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := run(t.Context(), o, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	want := "Method\n<!-- results:begin -->\n\n" + out.String() + "<!-- results:end -->\nMore\n"
	if got, err := os.ReadFile(o.page); err != nil || string(got) != want {
		t.Errorf("the page is %q, %v; want %q", got, err, want)
	}
	if profile, err := os.ReadFile(o.profile); err != nil || len(profile) == 0 {
		t.Errorf("no profile: %v", err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, o := range map[string]options{
		`unknown section "role"`:   {only: "role", timeout: time.Second},
		"has no place for results": {page: "go.mod", timeout: time.Second},
		"must be above zero":       {},
	} {
		if err := run(t.Context(), o, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestListingMustBeThePublishedOne(t *testing.T) {
	published := map[workload.Pair]bool{{User: "u1", Permission: "p1"}: true, {User: "u2", Permission: "p1"}: true}
	for rows, right := range map[string]bool{
		"u1,use,p1,\nu2,use,p1,\n":             true,
		"u1,use,p1,\nu1,use,p1,\n":             false,
		"u1,use,p1,\nu2,use,p1,\nu2,use,p2,\n": false,
		"u1,use,p1,\nu2,use,p1,paris\n":        false,
	} {
		if err := lists([]byte("user,action,object,namespace\n"+rows), published); (err == nil) != right {
			t.Errorf("%q: got %v", rows, err)
		}
	}
}

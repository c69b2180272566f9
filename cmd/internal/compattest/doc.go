// Package compattest holds the command to what each release read, wrote and answered.
// testdata/README.md says what is promised, and how to add a release.
package compattest

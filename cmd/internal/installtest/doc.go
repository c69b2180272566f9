// Package installtest tests the ways in which users get Proviso: go install, a release
// archive, and an import. They build it several times, so they run only when
// PROVISO_INSTALL_TEST is 1.
package installtest

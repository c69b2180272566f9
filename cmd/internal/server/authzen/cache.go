package authzen

import (
	"crypto/sha256"
	"sync"
)

// maxCachedSearches bounds the searches whose candidates are kept for their next page.
const maxCachedSearches = 16

// candidateCache spares the later pages of a search a listing of access each. They belong to one
// workspace, and a page that finds none, as on another replica, gets the same answer.
type candidateCache struct {
	mu   sync.Mutex
	kept map[[sha256.Size]byte]candidateList
}

// candidateList is, sorted, every name that may be permitted, and whether a pattern may permit others too.
type candidateList struct {
	names []string
	open  bool
}

func (m *candidateCache) get(question [sha256.Size]byte) (candidateList, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	list, ok := m.kept[question]
	return list, ok
}

func (m *candidateCache) put(question [sha256.Size]byte, list candidateList) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, ok := m.kept[question]; !ok && (m.kept == nil || len(m.kept) == maxCachedSearches) {
		m.kept = map[[sha256.Size]byte]candidateList{}
	}
	m.kept[question] = list
}

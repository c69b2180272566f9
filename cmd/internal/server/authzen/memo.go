package authzen

import (
	"crypto/sha256"
	"sync"
)

// maxMemos bounds the searches whose candidates are kept for their next page.
const maxMemos = 16

// memos spares the later pages of a search a listing of access each. They belong to one
// workspace, and a page that finds none, as on another replica, gets the same answer.
type memos struct {
	mu   sync.Mutex
	kept map[[sha256.Size]byte]shortlist
}

// shortlist is, sorted, every name that may be permitted, and whether a pattern may permit others too.
type shortlist struct {
	names []string
	open  bool
}

func (m *memos) get(question [sha256.Size]byte) (shortlist, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	list, ok := m.kept[question]
	return list, ok
}

func (m *memos) put(question [sha256.Size]byte, list shortlist) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, ok := m.kept[question]; !ok && (m.kept == nil || len(m.kept) == maxMemos) {
		m.kept = map[[sha256.Size]byte]shortlist{}
	}
	m.kept[question] = list
}

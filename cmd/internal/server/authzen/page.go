package authzen

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"slices"
)

// checksumSize is how much of the question's hash a token holds.
const checksumSize = 8

// page is a stretch of the sorted names. A token is a checksum of the question, the limit and then the first name,
// so any replica can go on from it, and a reload between pages neither repeats nor skips a name.
type page struct {
	from     string
	limit    int64 // as the first request gave it, or noLimit
	question [sha256.Size]byte
}

const noLimit = -1

// size returns how many results the page holds at most.
func (p page) size(most int) int {
	if p.limit == noLimit {
		return most
	}
	return int(min(p.limit, int64(most)))
}

// token returns the token of the page that starts at a name.
func (p page) token(from string) string {
	token := binary.AppendVarint(slices.Clone(p.question[:checksumSize]), p.limit)
	return base64.RawURLEncoding.EncodeToString(append(token, from...))
}

func (r *reader) page(body object, q question) page {
	encoded, _ := json.Marshal([]any{"page", q.Request, q.subjectType, q.resourceType}) // It came from JSON.
	p := page{limit: noLimit, question: sha256.Sum256(encoded)}
	asked := r.object(body, "", "page")
	if limit := optional[json.Number](r, asked, "page.", "limit", "a number"); limit != "" {
		n, err := limit.Int64()
		if err != nil || n < 0 {
			r.failf("page.limit must be a whole number from 0 up")
		}
		p.limit = n
	}
	token := r.text(asked, "page.", "token")
	if token == "" {
		return p
	}
	decoded, err := base64.RawURLEncoding.DecodeString(token)
	rest, matches := bytes.CutPrefix(decoded, p.question[:checksumSize])
	limit, length := binary.Varint(rest)
	switch {
	case err != nil || !matches || length <= 0 || limit < noLimit:
		r.failf("page.token is not from this search; repeat the request that gave it, or start without one")
	case p.limit != noLimit && p.limit != limit: // The certification scenario leaves the limit out of later pages.
		r.failf("page.limit differs from that of the first page; keep it, or start without a token")
	default:
		p.limit = limit
		p.from = string(rest[length:])
	}
	return p
}

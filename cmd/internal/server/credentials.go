package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"fmt"
	"net/http"
	"strings"
)

// credentials are what SIGHUP reads again, so that they can be rotated.
type credentials struct {
	token       []byte // its hash, so that comparing does not tell its length; nil if none is needed
	certificate *tls.Certificate
}

func (s *Server) readCredentials() error {
	token, err := s.config.token()
	if err != nil {
		return err
	}
	var c credentials
	if token != "" {
		sum := sha256.Sum256([]byte(token))
		c.token = sum[:]
	}
	if s.config.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(s.config.TLSCert, s.config.TLSKey)
		if err != nil {
			return fmt.Errorf("cannot use --tls-cert and --tls-key: %w", err)
		}
		c.certificate = &certificate
	}
	s.credentials.Store(&c)
	return nil
}

func (s *Server) authorized(r *http.Request) bool {
	want := s.credentials.Load().token
	if want == nil {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got := sha256.Sum256([]byte(token))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want) == 1
}

package server

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/proviso/proviso/cmd/internal/server/reload"
)

// TokenVariable is the environment variable that may hold the bearer token.
const TokenVariable = "PROVISO_TOKEN"

// Config is the flags of the command.
type Config struct {
	reload.Source
	Addr, PublicURL string

	Token, TokenFile     string
	AllowUnauthenticated bool
	TLSCert, TLSKey      string

	AuditLog  string
	RecordAll bool

	SubjectType, BareType string
	DenyOtherSubjects     bool

	MaxBody           int64
	MaxBatch, MaxPage int
	// RequestTimeout bounds reading a request, deciding it and writing the answer, each.
	RequestTimeout, ShutdownTimeout time.Duration
}

// Defaults returns the settings of a server that was given no flags.
func Defaults() Config {
	return Config{
		Source:          reload.Source{Interval: 500 * time.Millisecond},
		Addr:            "127.0.0.1:8282",
		SubjectType:     "user",
		MaxBody:         1 << 20,
		MaxBatch:        1000,
		MaxPage:         1000,
		RequestTimeout:  10 * time.Second,
		ShutdownTimeout: 30 * time.Second,
	}
}

// Validate refuses settings that make no sense or would expose the server. It opens nothing.
func (c *Config) Validate() error {
	host, _, err := net.SplitHostPort(c.Addr)
	switch {
	case err != nil:
		return fmt.Errorf("--addr takes HOST:PORT, such as %s, not %q", Defaults().Addr, c.Addr)
	case !isLoopback(host) && !c.guarded():
		return c.exposed()
	case (c.TLSCert == "") != (c.TLSKey == ""):
		return errors.New("--tls-cert and --tls-key go together")
	case c.RecordAll && c.AuditLog == "":
		return errors.New("--record-all needs --audit-log")
	case c.MaxBody <= 0 || c.MaxBatch <= 0 || c.MaxPage <= 0,
		c.RequestTimeout <= 0 || c.ShutdownTimeout <= 0 || c.Interval < 0:
		return errors.New("a limit must be above zero")
	case c.PublicURL == "":
		return nil
	}
	if u, err := url.Parse(
		c.PublicURL,
	); err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" ||
		strings.ContainsAny(c.PublicURL, "?#") {
		const format = "--public-url takes a URL without query or fragment, such as https://pdp.example.com, not %q"
		return fmt.Errorf(format, c.PublicURL)
	}
	return nil
}

func (c *Config) guarded() bool { return c.Token != "" || c.TokenFile != "" || c.AllowUnauthenticated }

func (c *Config) exposed() error {
	const format = "%s is not a loopback address, so anyone who reaches it could read the policy; " +
		"give a bearer token with --token-file or %s, or pass --allow-unauthenticated"
	return fmt.Errorf(format, c.Addr, TokenVariable)
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}

// token returns the bearer token, or "" if none is set. The file wins over the environment.
func (c *Config) token() (string, error) {
	token := c.Token
	from := TokenVariable
	if c.TokenFile != "" {
		content, err := os.ReadFile(c.TokenFile)
		if err != nil {
			return "", fmt.Errorf("cannot read the token: %w", err)
		}
		token = string(content)
		from = c.TokenFile
	} else if token == "" {
		return "", nil
	}
	words := strings.Fields(token)
	if len(words) != 1 {
		return "", fmt.Errorf("%s must hold one token, without spaces", from)
	}
	return words[0], nil
}

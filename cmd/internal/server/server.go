// Package server is the decision point behind "proviso serve": the listener, its routes,
// who may call them, and what it tells its operators. Package authzen holds the
// protocol, and package reload follows the files.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"time"

	"github.com/proviso/proviso/cmd/internal/server/reload"
	"github.com/proviso/proviso/reasoner/enforce"
)

// Server is a decision point that is listening.
type Server struct {
	config   Config
	log      *slog.Logger
	metrics  *metrics
	audit    *enforce.Log
	watcher  *reload.Watcher
	listener net.Listener

	state       atomic.Pointer[state]
	credentials atomic.Pointer[credentials]
}

// Listen loads the workspace and takes the address. Call [Server.Serve] next.
func Listen(ctx context.Context, config Config, log *slog.Logger) (*Server, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	s := &Server{config: config, log: log, metrics: newMetrics()}
	if err := s.readCredentials(); err != nil {
		return nil, err
	}
	watcher, first, err := reload.Open(ctx, config.Source)
	if err != nil {
		return nil, err
	}
	if s.listener, err = net.Listen("tcp", config.Addr); err != nil {
		return nil, fmt.Errorf("%w; choose another --addr", err)
	}
	// The name localhost is only as good as the resolver.
	if !s.loopback() && !config.guarded() {
		err = config.exposed()
	} else if config.AuditLog != "" {
		s.audit, err = enforce.OpenLog(config.AuditLog)
	}
	if err != nil {
		return nil, errors.Join(err, s.listener.Close())
	}
	s.watcher = watcher
	s.adopt(first)
	return s, nil
}

func (s *Server) loopback() bool { return s.listener.Addr().(*net.TCPAddr).IP.IsLoopback() }

// URL returns where the server listens.
func (s *Server) URL() string { return s.scheme() + s.listener.Addr().String() }

func (s *Server) scheme() string {
	if s.config.TLSCert != "" {
		return "https://"
	}
	return "http://"
}

// Serve answers until ctx ends, then lets the requests under way finish. Each
// hangup has it read the workspace and the credentials again, and reopen the audit log.
func (s *Server) Serve(ctx context.Context, hangups <-chan os.Signal) (err error) {
	if s.audit != nil {
		defer func() { err = errors.Join(err, s.audit.Close()) }()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	web := s.httpServer()
	ended := make(chan error, 1)
	asked := make(chan struct{}, 1)
	go s.watcher.Run(ctx, asked, s.reloaded)
	go func() {
		if s.config.TLSCert != "" {
			ended <- web.ServeTLS(s.listener, "", "")
		} else {
			ended <- web.Serve(s.listener)
		}
	}()
	s.announce()
	for {
		select {
		case err := <-ended:
			return err
		case <-ctx.Done():
			return s.shutDown(web)
		case <-hangups:
			s.reopen()
			select {
			case asked <- struct{}{}:
			default: // A reload is waiting already.
			}
		}
	}
}

func (s *Server) httpServer() *http.Server {
	return &http.Server{
		Handler:        s.routes(),
		ErrorLog:       slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
		MaxHeaderBytes: 64 << 10,
		ReadTimeout:    s.config.RequestTimeout,
		WriteTimeout:   max(3*s.config.RequestTimeout, time.Second),
		IdleTimeout:    2 * time.Minute,
		TLSConfig: &tls.Config{
			MinVersion: tls.VersionTLS12,
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
				return s.credentials.Load().certificate, nil
			},
		},
	}
}

func (s *Server) announce() {
	obligations := "all go to the caller"
	token := s.credentials.Load().token != nil
	if s.audit != nil {
		obligations = "record is run here; all others go to the caller"
	}
	s.log.Info(
		"listening",
		"url",
		s.URL(),
		"workspace",
		s.state.Load().Reasoner.Hash(),
		"token",
		token,
		"obligations",
		obligations,
	)
	if !s.loopback() && token && s.config.TLSCert == "" {
		s.log.Warn("the token travels in the clear; pass --tls-cert and --tls-key unless a proxy adds TLS")
	}
}

func (s *Server) reopen() {
	if err := s.readCredentials(); err != nil {
		s.log.Error("the old credentials stay in use", "error", err)
	}
	if s.audit == nil {
		return
	}
	if err := s.audit.Reopen(); err != nil {
		s.log.Error("cannot rotate the audit log", "error", err)
	}
}

func (s *Server) shutDown(web *http.Server) error {
	s.log.Info("shutting down")
	ctx, cancel := context.WithTimeout(context.Background(), s.config.ShutdownTimeout)
	defer cancel()
	if err := web.Shutdown(ctx); err != nil {
		const format = "requests were cut off after %v; raise --shutdown-timeout: %w"
		return errors.Join(fmt.Errorf(format, s.config.ShutdownTimeout, err), web.Close())
	}
	return nil
}

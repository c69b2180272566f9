package measure

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"time"

	"github.com/proviso/proviso/bench/internal/workload"
)

// Server is a contender that answers over HTTP.
type Server struct {
	Name string
	Args []string // to which --addr is added
	Path string
	// Body spells a request, and Permitted reads a response.
	Body      func(*workload.Request) string
	Permitted func(body []byte) (bool, error)

	addr         string
	next         int
	rates, tails []float64
}

// Rate returns the requests answered in a second.
func (s *Server) Rate() float64 { return median(s.rates) }

// P99 returns the seconds within which 99 in 100 requests are answered.
func (s *Server) P99() float64 { return median(s.tails) }

// Start runs the server on a free port of 127.0.0.1 and waits until it listens.
func (s *Server) Start(ctx context.Context, dir, logPath string, limit time.Duration) (stop func(), err error) {
	if s.addr, err = freeAddress(); err != nil {
		return nil, err
	}
	log, err := os.Create(logPath)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	ctx, cancel := context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, s.Args[0], append(s.Args[1:], "--addr", s.addr)...)
	cmd.Dir = dir
	cmd.Stdout = log
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		cancel()
		return nil, err
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the log says why, and a kill is how it is meant to end
		close(ended)
	}()
	stop = func() {
		cancel()
		<-ended
	}
	if err := s.await(ended, limit); err != nil {
		stop()
		said, _ := os.ReadFile(logPath)
		return nil, fmt.Errorf("%s: %w\n%.1000s", s.Name, err, said)
	}
	return stop, nil
}

func (s *Server) await(ended <-chan struct{}, limit time.Duration) error {
	deadline := time.After(limit)
	for {
		select {
		case <-ended:
			return errors.New("ended before it listened")
		case <-deadline:
			return fmt.Errorf("did not listen within %v", limit)
		case <-time.After(50 * time.Millisecond):
			if conn, err := net.Dial("tcp", s.addr); err == nil {
				return conn.Close()
			}
		}
	}
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

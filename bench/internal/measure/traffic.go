package measure

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/bench/internal/workload"
)

// connections is how many requests are under way at once.
const connections = 8

const (
	mostPerConnection = 4000 // in one turn
	grace             = 30 * time.Second
)

// Traffic has each started server answer the requests, after a round to warm up.
func Traffic(ctx context.Context, plan Plan, requests []workload.Request, servers ...*Server) error {
	for round := range 1 + plan.Rounds {
		for _, s := range servers {
			start := time.Now()
			waits, err := s.turn(ctx, start.Add(plan.Turn), requests)
			if err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
			if round > 0 {
				s.rates = append(s.rates, float64(len(waits))/time.Since(start).Seconds())
				s.tails = append(s.tails, quantile(waits, 0.99))
			}
		}
	}
	return nil
}

// turn returns the seconds that each request took.
func (s *Server) turn(ctx context.Context, end time.Time, requests []workload.Request) ([]float64, error) {
	group, ctx := errgroup.WithContext(ctx)
	waits := make([][]float64, connections)
	for i := range waits {
		first := s.next
		s.next += mostPerConnection
		group.Go(func() (err error) {
			waits[i], err = s.sendRequests(ctx, end, requests, first)
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(waits...), err
}

// sendRequests writes to the connection itself, since http.Client would take as much of the cores as a server does.
func (s *Server) sendRequests(
	ctx context.Context,
	end time.Time,
	requests []workload.Request,
	first int,
) ([]float64, error) {
	conn, err := net.DialTimeout("tcp", s.addr, grace)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	if err := conn.SetDeadline(end.Add(grace)); err != nil {
		return nil, err
	}
	reader := bufio.NewReader(conn)
	var waits []float64
	for i := 0; i < mostPerConnection && ctx.Err() == nil && (i < 2 || time.Now().Before(end)); i++ {
		q := &requests[(first+i)%len(requests)]
		body := s.Body(q)
		start := time.Now()
		answer, err := s.post(conn, reader, body)
		if err != nil {
			return nil, err
		}
		waits = append(waits, time.Since(start).Seconds())
		permitted, err := s.Permitted(answer)
		if err := verify(q, permitted, err); err != nil {
			return nil, err
		}
	}
	return waits, ctx.Err()
}

func (s *Server) post(conn net.Conn, reader *bufio.Reader, body string) ([]byte, error) {
	const request = "POST %s HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s"
	if _, err := fmt.Fprintf(conn, request, s.Path, s.addr, len(body), body); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(reader, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", response.Status, answer)
	}
	return answer, err
}

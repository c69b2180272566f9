package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/proviso/proviso/cmd/internal/server/authzen"
)

type operation func(*authzen.DecisionPoint, context.Context, []byte) (any, error)

// endpoints are the API, each with its key in the metadata.
var endpoints = []struct {
	path, key string
	operation operation
}{
	{"/access/v1/evaluation", "access_evaluation_endpoint", (*authzen.DecisionPoint).Evaluation},
	{"/access/v1/evaluations", "access_evaluations_endpoint", (*authzen.DecisionPoint).Evaluations},
	{"/access/v1/search/subject", "search_subject_endpoint", (*authzen.DecisionPoint).Subjects},
	{"/access/v1/search/resource", "search_resource_endpoint", (*authzen.DecisionPoint).Resources},
	{"/access/v1/search/action", "search_action_endpoint", (*authzen.DecisionPoint).Actions},
}

const (
	discoveryPath = "/.well-known/authzen-configuration"
	requestID     = "X-Request-Id"
	jsonType      = "application/json"
)

// A handler returns the status that it answered with.
type handler func(http.ResponseWriter, *http.Request) int

type route struct {
	method string
	public bool
	handle handler
}

func (s *Server) routes() http.Handler {
	exporter := promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{})
	routes := map[string]route{
		discoveryPath: {http.MethodGet, true, s.discovery},
		"/health":     {http.MethodGet, true, s.health},
		"/healthz":    {http.MethodGet, true, s.health},
		"/metrics": {http.MethodGet, false, func(w http.ResponseWriter, r *http.Request) int {
			exporter.ServeHTTP(w, r)
			return http.StatusOK
		}},
	}
	if public, err := url.Parse(s.config.PublicURL); err == nil {
		routes[discoveryPath+strings.TrimSuffix(public.Path, "/")] = routes[discoveryPath]
	}
	for _, e := range endpoints {
		routes[e.path] = route{http.MethodPost, false, s.api(e.operation)}
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		name := r.URL.Path
		if id := r.Header[requestID]; id != nil {
			w.Header()[requestID] = id
		}
		route, found := routes[name]
		if !found {
			name = "other"
		}
		status := s.dispatch(w, r, route)
		took := time.Since(began)
		s.metrics.requests.WithLabelValues(name, strconv.Itoa(status)).Inc()
		s.metrics.durations.WithLabelValues(name).Observe(took.Seconds())
		if s.log.Enabled(r.Context(), slog.LevelDebug) {
			s.log.Debug(
				"answered",
				"route",
				name,
				"status",
				status,
				"seconds",
				took.Seconds(),
				"request_id",
				r.Header.Get(requestID),
			)
		}
	})
}

func (s *Server) dispatch(w http.ResponseWriter, r *http.Request, route route) int {
	switch {
	case !route.public && !s.authorized(r):
		w.Header().Set("WWW-Authenticate", `Bearer realm="proviso"`)
		return fail(w, http.StatusUnauthorized, "send the server's token as Authorization: Bearer TOKEN")
	case route.handle == nil:
		return fail(w, http.StatusNotFound, "there is no such route; "+discoveryPath+" lists them")
	case r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet):
		w.Header().Set("Allow", route.method)
		return fail(w, http.StatusMethodNotAllowed, "use "+route.method)
	}
	return route.handle(w, r)
}

func (s *Server) api(operate operation) handler {
	return func(w http.ResponseWriter, r *http.Request) int {
		if !isJSON(r.Header.Get("Content-Type")) {
			return fail(w, http.StatusBadRequest, "send Content-Type: "+jsonType)
		}
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, s.config.MaxBody))
		if _, large := errors.AsType[*http.MaxBytesError](err); large {
			const format = "the body is larger than %d bytes; send less, or raise --max-body"
			return fail(w, http.StatusRequestEntityTooLarge, fmt.Sprintf(format, s.config.MaxBody))
		} else if err != nil {
			return fail(w, http.StatusBadRequest, "the body did not arrive whole and in time")
		}
		ctx, cancel := context.WithTimeout(r.Context(), s.config.RequestTimeout)
		defer cancel()
		point := s.state.Load().DecisionPoint
		w.Header()["Proviso-Workspace"] = []string{point.Reasoner.Hash()}
		result, err := operate(point, ctx, body)
		switch _, bad := errors.AsType[authzen.BadRequest](err); {
		case err == nil:
			return respond(w, http.StatusOK, result)
		case bad:
			return fail(w, http.StatusBadRequest, err.Error())
		case ctx.Err() != nil:
			const format = "there was no answer within %v; raise --request-timeout"
			return fail(w, http.StatusServiceUnavailable, fmt.Sprintf(format, s.config.RequestTimeout))
		}
		s.log.Error("cannot answer", "route", r.URL.Path, "error", err)
		return fail(w, http.StatusInternalServerError, err.Error())
	}
}

func isJSON(contentType string) bool {
	if contentType != jsonType {
		contentType, _, _ = mime.ParseMediaType(contentType)
	}
	return contentType == jsonType
}

func (s *Server) discovery(w http.ResponseWriter, r *http.Request) int {
	base := cmp.Or(strings.TrimSuffix(s.config.PublicURL, "/"), s.scheme()+cmp.Or(r.Host, s.listener.Addr().String()))
	metadata := map[string]string{"policy_decision_point": base}
	for _, e := range endpoints {
		metadata[e.key] = base + e.path
	}
	return respond(w, http.StatusOK, metadata)
}

func respond(w http.ResponseWriter, status int, body any) int {
	w.Header()["Content-Type"] = []string{jsonType}
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(body) // It fails only if the caller has gone.
	return status
}

func fail(w http.ResponseWriter, status int, message string) int {
	return respond(w, status, map[string]authzen.Fault{"error": {Status: status, Message: message}})
}

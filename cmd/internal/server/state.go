package server

import (
	"errors"
	"net/http"
	"time"

	"github.com/proviso/proviso/cmd/internal/server/authzen"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/enforce"
)

// state is what is being served. It is replaced whole, and a request reads it once.
type state struct {
	*authzen.DecisionPoint
	since   time.Time
	refusal error // why the files on disk are not what is served
}

func (s *Server) adopt(r *reasoner.Reasoner) {
	c := &s.config
	s.state.Store(&state{since: time.Now().UTC(), DecisionPoint: authzen.New(r, authzen.Config{
		MaxBatch: c.MaxBatch, MaxPage: c.MaxPage, SubjectType: c.SubjectType, BareType: c.BareType,
		DenyOtherSubjects: c.DenyOtherSubjects, Audit: s.audit, RecordAll: c.RecordAll, Observe: s.observe,
	})})
	s.metrics.loaded.SetToCurrentTime()
	for _, notice := range r.Notices() {
		if notice.Rule == "" {
			s.log.Warn(notice.Message, "source", notice.Source.String())
		}
	}
}

func (s *Server) reloaded(r *reasoner.Reasoner, err error) {
	old := s.state.Load()
	if err == nil && r != old.Reasoner {
		s.adopt(r)
	} else {
		s.state.Store(&state{old.DecisionPoint, old.since, err})
	}
	if err != nil {
		s.metrics.stale.Set(1)
		s.metrics.reloads.WithLabelValues("refused").Inc()
		s.log.Error("reload refused; the old state is still served", "workspace", old.Reasoner.Hash(), "error", err)
		return
	}
	s.metrics.stale.Set(0)
	s.metrics.reloads.WithLabelValues("accepted").Inc()
	s.log.Info("reloaded", "workspace", r.Hash(), "changed", r != old.Reasoner)
}

func (s *Server) observe(d reasoner.Decision, err error) {
	s.metrics.decisions.WithLabelValues(string(d.Effect), string(d.Reason)).Inc()
	if _, unmet := errors.AsType[*enforce.ObligationError](err); unmet {
		s.metrics.auditFailures.Inc()
		s.log.Error("cannot record a decision", "error", err)
	} else if err != nil {
		s.log.Warn("denied for an error", "error", err)
	}
}

// health answers 200 for a stale state too: restarting the server would lose the only good one.
func (s *Server) health(w http.ResponseWriter, r *http.Request) int {
	now := s.state.Load()
	report := struct {
		Status    string    `json:"status"`
		Workspace string    `json:"workspace"`
		LoadedAt  time.Time `json:"loaded_at"`
		Error     string    `json:"error,omitempty"`
	}{Status: "ok", Workspace: now.Reasoner.Hash(), LoadedAt: now.since}
	// The error quotes the workspace, which is not for every prober.
	if now.refusal != nil {
		report.Status = "stale"
		if s.authorized(r) {
			report.Error = now.refusal.Error()
		}
	}
	return respond(w, http.StatusOK, report)
}

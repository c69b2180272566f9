package main

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/advice"
	"github.com/proviso/proviso/cmd/internal/kubectl"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
)

func subresourceFlag(flags *pflag.FlagSet) *string {
	return flags.String("subresource", "", "ask about the subresource `NAME` of a Kubernetes object")
}

// resolve reads an object as kubectl would, and says so where that changes it.
func (s *session) resolve(r *reasoner.Reasoner, object, subresource string) string {
	resolved, note := kubectl.NewVocabulary(r.Facts(), r.Cluster()).Resolve(object, subresource)
	if note != "" {
		s.noteOnce(note)
	}
	return resolved
}

// scope returns the namespace that Kubernetes gives a request, and says so where that is not the one asked for.
func (s *session) scope(r *reasoner.Reasoner, action, object, namespace string) kubectl.Scope {
	scope := kubectl.NewVocabulary(r.Facts(), r.Cluster()).Scope(action, object, namespace)
	if scope.Note != "" {
		s.noteOnce(scope.Note)
	}
	return scope
}

// listingFlags are those that who-can, what-can and access share.
type listingFlags struct {
	query       reasoner.Query
	subresource string
	all         bool
}

var listingFormats = []output.Format{output.Text, output.JSON, output.CSV}

func newListingFlags(flags *pflag.FlagSet) *listingFlags {
	l := new(listingFlags)
	flags.StringVarP(&l.query.Namespace, "namespace", "n", "", "list only what holds within `NAMESPACE`")
	flags.BoolVar(&l.all, "all", false, "fold nothing")
	return l
}

// list prints the access that the query selects, and returns errNo if there is none.
func (l *listingFlags) list(s *session, args []string) error {
	// To the reasoner an empty name means all, which an unset shell variable must not ask for.
	if slices.Contains(args, "") {
		return usagef("a name is empty")
	}
	repository, err := s.openToAsk()
	if err != nil {
		return err
	}
	var asked reasoner.Query
	listing, err := repository.MergeAccess(func(r *reasoner.Reasoner) (listing reasoner.Listing, err error) {
		asked, listing, err = l.listTarget(s, r)
		return listing, err
	})
	if err != nil {
		return err
	}
	view := text.Listing{Listing: listing, Query: asked, Whole: l.all}
	if s.format == output.CSV {
		for _, caveat := range view.Caveats() {
			s.notef("%s", caveat)
		}
		err = view.CSV(s.stdout)
	} else {
		err = s.print(listing, func() { view.Write(s.stdout, s.style) })
	}
	if err != nil {
		return err
	}
	return answer(len(listing.Access) > 0)
}

// listTarget returns the query as one target is asked, and its answer.
func (l *listingFlags) listTarget(s *session, r *reasoner.Reasoner) (reasoner.Query, reasoner.Listing, error) {
	query := l.query
	var scope kubectl.Scope
	if query.Object != "" {
		query.Object = s.resolve(r, query.Object, l.subresource)
		scope = s.scope(r, query.Action, query.Object, query.Namespace)
		query.Namespace = scope.Namespace
	}
	listing, err := r.Access(s.ctx, query)
	if err != nil {
		return query, listing, err
	}
	listing = scope.Narrow(listing)
	listing.Hints = append(listing.Hints, advice.OnListing(s.ctx, r, query, listing)...)
	return query, listing, nil
}

package scoring_test

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/proviso/proviso/scoring"
)

func use(object string) scoring.Permission { return scoring.Permission{Action: "use", Object: object} }

// parse reads roles such as "r1 r2 p3; r2 p1": a name, then its juniors and,
// starting with p, its permissions.
func parse(text string) []scoring.Role {
	var roles []scoring.Role
	for entry := range strings.SplitSeq(text, ";") {
		words := strings.Fields(entry)
		role := scoring.Role{Name: words[0]}
		for _, word := range words[1:] {
			if word[0] == 'p' {
				role.Permissions = append(role.Permissions, use(word))
			} else {
				role.Inherits = append(role.Inherits, word)
			}
		}
		roles = append(roles, role)
	}
	return roles
}

type failer interface {
	Helper()
	Fatal(...any)
}

func score(t failer, roles []scoring.Role, weights map[scoring.Permission]float64) *scoring.Scores {
	t.Helper()
	s, err := scoring.New(roles, weights)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t failer, want, got any, margin float64) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, margin), cmpopts.EquateEmpty()); diff != "" {
		t.Fatal("-want +got:\n" + diff)
	}
}

func severities(s *scoring.Scores) []float64 {
	all := make([]float64, len(s.Permissions()))
	for i := range all {
		p, _ := s.Permission(use(fmt.Sprint("p", i+1)))
		all[i] = p.Severity
	}
	return all
}

func TestSeverityPaper(t *testing.T) {
	s := score(
		t,
		parse(
			"r1 r2 r3 r4; r2 p2 p3; r3 r5 r6; r4 r7 r8 r9; r5 p1 p2 p3; r6 p2 p4; r7 p5; r8 r10 r11; r9 p3 p5; "+
				"r10 p1 p4 p5; r11 p1 p4",
		),
		nil,
	)
	near(t, []float64{4.0 / 25, 13.0 / 50, 37.0 / 150, 4.0 / 25, 13.0 / 75}, severities(s), 1e-15)
	var order []string
	for _, p := range s.Permissions() {
		order = append(order, fmt.Sprint(p.Object, "#", p.Rank))
	}
	near(t, []string{"p2#1", "p3#2", "p5#3", "p1#4", "p4#4"}, order, 0)
}

func TestDamagePaper(t *testing.T) {
	s := score(t, parse(`r1 r2 r3 r4 r5; r2 r6 r7; r3 r8 r9 r10; r4 r11 r12; r5 r13 r14 r15; r6 p1 p2 p3; r7 p2 p4;
		r8 p3 p4 p5; r9 p3 p5; r10 p2 p4; r11 p2 p5; r12 p1 p4 p5; r13 p3 p5; r14 p1 p2 p5; r15 p5`), nil)
	near(t, []float64{0.1417, 0.2274, 0.1631, 0.1714, 0.2964}, severities(s), 5e-5)
	published := []float64{
		0.0942, 0.0866, 0.0777, 0.0809, 0.0803, 0.0727, 0.0569, 0.0656,
		0.0517, 0.0569, 0.0506, 0.0688, 0.0517, 0.0670, 0.0384,
	}
	for i, want := range published {
		role, _ := s.Role(fmt.Sprint("r", i+1))
		near(t, want, role.Damage, 5e-5)
	}
	for i, want := range []float64{7.0 / 3, 5.0 / 5, 6.0 / 4, 6.0 / 4, 3.0 / 7} {
		origin, _ := s.ExplainPermission(use(fmt.Sprint("p", i+1)))
		near(t, want, origin.Rarity, 1e-15)
	}
}

func TestHierarchiesBeyondThePaper(t *testing.T) {
	for name, c := range map[string]struct {
		roles string
		want  []float64
	}{
		"several top roles":  {"a p1 p2; b p2", []float64{1.0 / 3, 2.0 / 3}},
		"imaginary leaf":     {"a b p1 p2; b p2 p3", []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}},
		"implied edge":       {"a b c; b c p1; c p2", []float64{0.5, 0.5}},
		"several seniors":    {"a c p1; b c p2; c p3", []float64{0.25, 0.25, 0.5}},
		"empty role":         {"a b c; b; c p1; d", []float64{1}},
		"cycle":              {"a b p1; b a p2; c p2", []float64{1.0 / 3, 2.0 / 3}},
		"undefined and self": {"a a ghost p1", []float64{1}},
	} {
		t.Run(name, func(t *testing.T) { near(t, c.want, severities(score(t, parse(c.roles), nil)), 1e-15) })
	}
}

func TestBadInput(t *testing.T) {
	if _, err := scoring.New(parse("a p1; a p2"), nil); err == nil {
		t.Error("a role given twice was accepted")
	}
	for _, weight := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		if _, err := scoring.New(parse("a p1"), map[scoring.Permission]float64{use("p1"): weight}); err == nil {
			t.Errorf("weight %v was accepted", weight)
		}
	}
}

func TestExtremeWeights(t *testing.T) {
	for _, weight := range []float64{math.SmallestNonzeroFloat64, math.MaxFloat64} {
		checkSums(
			t,
			score(t, parse("a p1 p2; b p2"), map[scoring.Permission]float64{use("p1"): weight, use("p2"): weight}),
		)
	}
}

func googleCloud(t testing.TB) []scoring.Role {
	corpus := os.Getenv("PROVISO_CORPUS")
	if corpus == "" {
		t.Skip("PROVISO_CORPUS is not set")
	}
	file, err := os.Open(filepath.Join(corpus, "tables/gcp/role_permission.csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(unzipped).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string][]scoring.Permission{}
	for _, row := range rows[1:] {
		byName[row[0]] = append(byName[row[0]], use(row[1]))
	}
	var roles []scoring.Role
	for name, permissions := range byName {
		roles = append(roles, scoring.Role{Name: name, Permissions: permissions})
	}
	return roles
}

func TestGoogleCloud(t *testing.T) {
	s := score(t, googleCloud(t), nil)
	near(t, []scoring.RoleScore{
		{Role: "roles/owner", Damage: 0.082138, Rank: 1, Of: 2434},
		{Role: "roles/editor", Damage: 0.072518, Rank: 2, Of: 2434},
		{Role: "roles/iam.supportUser", Damage: 0.039633, Rank: 3, Of: 2434},
	}, s.Roles()[:3], 5e-7)
	checkSums(t, s)
}

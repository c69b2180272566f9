package table_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/table"
)

var sameTable = []string{
	"user,role\nlisa,admin\n007,clerk\n",
	"user;role\nlisa;admin\n007;clerk",
	"user\trole\nlisa\tadmin\n007\tclerk\n",
	"user|role\nlisa|admin\n007|clerk\n",
	"sep=:\nuser:role\nlisa:admin\n007:clerk\n",
	"Access review,,\nExported:,Monday,\n\n,Role Name,Username\n,admin,lisa\n,,\n,clerk,007\n",
	" USER , \"Role\" ,Notes\n\u00a0lisa , \"admin\" ,\"a,\n\"\"b\"\"\"\n=\"007\",clerk\n",
	"# who, and as what\nuser,role\nlisa,admin\n# tom,clerk\n\ufeffuser,role\n007,clerk\n",
	"user,role,PasswordNeverExpires,MFA Status,Comment,Type\nlisa,admin,true,disabled,denied,staff\n007,clerk\n",
	"email,login,role,status,state,expires\nl@example.com,lisa,admin,Active,CA,\n,007,clerk,active,NY,never\n",
}

func TestFormsOfOneTable(t *testing.T) {
	for _, source := range sameTable {
		if list, notices, err := table.Read(
			"f",
			source,
		); fmt.Sprint(list) != "[holds(lisa, admin) holds(007, clerk)]" ||
			notices != nil {
			t.Errorf("%q: got %v, %v, %v", source, list, notices, err)
		}
	}
}

func TestShapes(t *testing.T) {
	for source, want := range map[string]string{
		"role,permission\na,b":                               "possesses(a, use, b)",
		"object,action,role\na,b,c":                          "possesses(c, b, a)",
		"role,resource,permission\na,b,c":                    "possesses(a, c, b)",
		"role,inherits\na,b":                                 "inherits(a, b)",
		"user,group\na,b\ngroup:c,b":                         "member(a, b) member(group:c, b)",
		"group,role\n\"CN=a,OU=b\",c":                        `holds(group:"CN=a,OU=b", c)`,
		"user,permission\na,b":                               "granted(a, use, b)",
		"user,role,tenant\na,b,c\na,d,":                      "holds(a, b, c) holds(a, d)",
		"user,action,object,effect\na,b,c,Deny\na,b,d,allow": "denied(a, b, c) granted(a, b, d)",
		"role,permission,effect,domain\na,b,deny,c":          "forbidden(a, use, b, c)",
	} {
		if list, _, err := table.Read("f", source); fmt.Sprint(list) != "["+want+"]" {
			t.Errorf("%q: got %v, %v", source, list, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range map[string]string{
		"user,role\na,\nb,c\n,d": "f:2: the role is empty (column \"role\"); " +
			"fill it in or remove the row\nf:4: the user is empty",
		"user,role,note\na,b,\"x\ny\"\nc,":          "f:4: the role is empty",
		"user,role\nDoe, Jo,admin":                  `"admin" has no column`,
		"user,role\na,\"b\nc,d":                     "f:2: a quote is never closed",
		"user,role\n\"a\"b,c":                       "follows a closing quote",
		"user,rol\na,b":                             `did you mean "role"`,
		"name,role\na,b":                            "title it user, group or role",
		"user,role,namepsace\na,b,c":                `did you mean "namespace"`,
		"user,username,role\na,b,c":                 "could both be the user",
		"user,role,permission\na,b,c":               "do not make one kind of table",
		"role,parent\na,b":                          "which role gets",
		"ann,admin\nuser,role\nzoe,clerk":           "f:1: this row stands above the header",
		"user,role\na,b\nrole,permission\nb,c":      "f:3: another table",
		"user,role\n#bob,admin":                     "name or start a comment",
		"user,role\n#N/A,admin":                     "spreadsheet error",
		"user,role\n1.23457E+11,admin":              "rounded",
		"user,roles\na,b;c":                         "looks like several",
		"role,action,object\na,\"b,c\",d":           "looks like several",
		"user,role,effect\na,b,deny":                "cannot deny",
		"role,permission,effect\na,b,":              "write allow or deny",
		"user,group,namespace\na,b,c":               "cannot be limited",
		"user,role,namespace\na,b,*":                "no wildcard",
		"user,role,enabled\na,b,false":              "may limit this row",
		"user,role,Valid Until\na,b,2020":           "may limit this row",
		"role,permission,Access Type\na,b,Deny":     "may limit this row",
		"user,role,Tenant Code\na,b,c":              "may limit this row",
		"user,role,Expires (UTC)\na,b,2020":         "may limit this row",
		"user,role,Account Status\na,b,disabled":    "may limit this row",
		"role,permission,Forbidden Actions\na,b,c":  "may limit this row",
		"ptype,subject,object,action\ng,a,b,c":      "may limit this row",
		"user,role,role2\na,b,c":                    "could both be the role",
		"user,role\n" + strings.Repeat("a,\n", 500): "too many errors",
	} {
		if _, _, err := table.Read("f", source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", source, err, want)
		}
	}
	for _, source := range []string{"", "date,amount\n1,2", "role,description\na,b", "lisa,admin"} {
		if _, _, err := table.Read("f", source); !errors.Is(err, table.ErrUnrecognised) {
			t.Errorf("%q: got %v", source, err)
		}
	}
}

func TestChoicesAreAnnounced(t *testing.T) {
	for _, source := range []string{
		"user_id,username,role\n1,lisa,admin",
		"user,role,Secondary Role\nlisa,admin,clerk",
		"Roles, March\n\nuser,role\nlisa,admin",
	} {
		if list, notices, err := table.Read(
			"f",
			source,
		); fmt.Sprint(list) != "[holds(lisa, admin)]" ||
			len(notices) != 1 {
			t.Errorf("%q: got %v, %v, %v", source, list, notices, err)
		}
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	name := rapid.StringMatching(`[aé"][aé",;| \t]{0,4}[aé"]`)
	rapid.Check(t, func(t *rapid.T) {
		var source strings.Builder
		w := csv.NewWriter(&source)
		w.Comma = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter")
		rows := [][]string{{"user", "role"}}
		want := []facts.Fact{}
		for range 3 {
			f := facts.Fact{Kind: facts.Holds, Subject: name.Draw(t, "user"), Name: name.Draw(t, "role")}
			rows = append(rows, []string{f.Subject, f.Name})
			want = append(want, f)
		}
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		if got, _, err := table.Read("f", source.String()); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%q: got %v, %v", source.String(), got, err)
		}
	})
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Notes")
	err = errors.Join(
		err,
		book.SetCellValue("Notes", "A1", "Reviewed"),
		book.SetSheetRow("Sheet1", "B2", &[]any{"User", "Role", "Tenant"}),
		book.SetSheetRow("Sheet1", "B3", &[]any{"jose\u0301 ", "admin", "paris"}),
		book.SetSheetRow("Sheet1", "B4", &[]any{1001, "clerk"}),
		book.AddChartSheet(
			"Chart",
			&excelize.Chart{Type: excelize.Col, Series: []excelize.ChartSeries{{Values: "Sheet1!$B$4"}}},
		),
		book.MergeCell("Sheet1", "D3", "D4"),
	)
	raw, saveErr := book.WriteToBuffer()
	if err := errors.Join(err, saveErr); err != nil {
		t.Fatal(err)
	}
	list, notices, err := table.ReadWorkbook("f", raw.Bytes(), 1<<20)
	if fmt.Sprint(list) != "[holds(josé, admin, paris) holds(1001, clerk, paris)]" ||
		list[1].Source.String() != "f[Sheet1]:4" {
		t.Fatalf("got %v, %v", list, err)
	}
	if len(notices) != 1 || notices[0].Source.String() != "f[Notes]" {
		t.Errorf("notices: %v", notices)
	}
	if _, _, err := table.ReadWorkbook("f", raw.Bytes(), 1000); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("past the limit: %v", err)
	}
}

func TestFormulaWithoutItsValue(t *testing.T) {
	book := excelize.NewFile()
	err := errors.Join(
		book.SetSheetRow("Sheet1", "A1", &[]any{"user", "role", "tenant"}),
		book.SetSheetRow("Sheet1", "A2", &[]any{"lisa", "admin", 0}),
		book.SetCellFormula("Sheet1", "C2", "B2"),
		book.UpdateLinkedValue())
	raw, saveErr := book.WriteToBuffer()
	if err := errors.Join(err, saveErr); err != nil {
		t.Fatal(err)
	}
	if list, _, err := table.ReadWorkbook(
		"f",
		raw.Bytes(),
		1<<20,
	); err == nil ||
		!strings.Contains(err.Error(), "C2 has never been computed") {
		t.Errorf("got %v, %v", list, err)
	}
}

func FuzzRead(f *testing.F) {
	for _, source := range sameTable {
		f.Add([]byte(source))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		source, _ := text.Decode(raw)
		list, _, _ := table.Read("f", source)
		for _, fact := range list {
			if again, err := facts.Parse(fact.String()); again != fact.Key() {
				t.Errorf("%s parses to %s, %v", fact, again, err)
			}
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	source := []byte("user,role\n")
	for i := range 1_000_000 {
		source = fmt.Appendf(source, "user%d,role%d\n", i, i/10)
	}
	b.ReportAllocs()
	for b.Loop() {
		content, _ := text.Decode(source)
		if list, _, err := table.Read("f", content); len(list) != 1_000_000 {
			b.Fatal(err)
		}
	}
}

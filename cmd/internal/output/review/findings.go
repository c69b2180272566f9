package review

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

var levelTones = map[reasoner.Level]tone{reasoner.LevelError: bad, reasoner.LevelWarning: doubtful}

// riskMessage takes a Kubernetes finding apart: the risk, who has it through which role, and the advice.
var riskMessage = regexp.MustCompile(`^([^:]+): (.+?, through .+? in (?:every namespace|"(?:[^"\\]|\\.)*"|\S+?))\. (.+)$`)

type risk struct{ title, binding, advice string }

func riskOf(f reasoner.Finding) (risk, bool) {
	if !strings.HasPrefix(f.Rule, "kubernetes-") {
		return risk{}, false
	}
	parts := riskMessage.FindStringSubmatch(f.Message)
	if parts == nil {
		return risk{}, false
	}
	return risk{parts[1], parts[2], parts[3]}, true
}

// sweeping are the risks that tend to hold all the others.
var sweeping = []string{"kubernetes-anonymous", "kubernetes-powerful-role", "kubernetes-wildcard"}

// ordered returns the findings by level, and the widest risks first. In a diff, a new way to escalate comes before all else.
func (r *Review) ordered() []reasoner.Finding {
	rank := func(f reasoner.Finding) int {
		const span = 5
		level := span * slices.Index([]reasoner.Level{reasoner.LevelError, reasoner.LevelWarning, reasoner.LevelNote}, f.Level)
		k, risky := riskOf(f)
		if !risky {
			return level
		}
		if r.diff != nil {
			level = 0
		}
		if strings.HasSuffix(k.binding, " in every namespace") {
			level -= 2
		}
		if slices.Contains(sweeping, f.Rule) {
			level--
		}
		return level - 1
	}
	return slices.SortedStableFunc(slices.Values(r.findings), func(a, b reasoner.Finding) int { return cmp.Compare(rank(a), rank(b)) })
}

// findingSections returns the errors and warnings, and then what can wait.
func (r *Review) findingSections(l limits) (major section, minor []section) {
	var pressing, notes, old []reasoner.Finding
	for _, f := range r.ordered() {
		switch {
		case r.gate.old(f):
			old = append(old, f)
		case f.Level == reasoner.LevelNote:
			notes = append(notes, f)
		default:
			pressing = append(pressing, f)
		}
	}
	major.entries = r.findingEntries(pressing, l)
	noteTitle := "Notes"
	if r.diff != nil {
		major.title = "New findings"
		noteTitle = "New notes"
	}
	return major, []section{
		advice(pressing), r.minorSection(noteTitle, notes, l),
		r.minorSection("Already in "+r.gate.Base+", so not failing", old, l),
	}
}

// minorSection gives each rule one line, unless all is asked for.
func (r *Review) minorSection(title string, findings []reasoner.Finding, l limits) section {
	s := section{title: title, aside: true}
	if l.minor || len(findings) == 0 {
		s.entries = r.findingEntries(findings, l)
		return s
	}
	var e entry
	for _, same := range gather(findings, func(f reasoner.Finding) string {
		if _, risky := riskOf(f); risky {
			return "kubernetes" + string(f.Level)
		}
		return f.Rule
	}) {
		f := same[0]
		line := row{text: string(f.Level) + " " + f.Rule, note: f.Message}
		if _, risky := riskOf(f); risky {
			line = row{text: string(f.Level) + " kubernetes-*", note: wording.Plural(len(same), "risk")}
			if f.Level == reasoner.LevelNote {
				line.note += " in the bindings that Kubernetes makes for itself"
			}
		} else if len(same) > 1 {
			line.note += fmt.Sprintf(" (and %s more)", wording.Number(len(same)-1))
		}
		e.rows = append(e.rows, line)
	}
	s.entries = []entry{e}
	if len(e.rows) < len(findings) {
		s.title += " (--all lists each)"
	}
	return s
}

// gather joins the findings that have the same key, in the order of the first of each.
func gather(findings []reasoner.Finding, key func(reasoner.Finding) string) (groups [][]reasoner.Finding) {
	position := map[string]int{}
	for _, f := range findings {
		i, ok := position[key(f)]
		if !ok {
			i = len(groups)
			groups = append(groups, nil)
			position[key(f)] = i
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

// findingEntries makes one entry of all the risks that one binding brings, as one edit mends them.
func (r *Review) findingEntries(findings []reasoner.Finding, l limits) (entries []entry) {
	echoes := map[string][]reasoner.Finding{}
	if !l.minor {
		findings, echoes = withoutEchoes(findings)
	}
	for _, same := range gather(findings, func(f reasoner.Finding) string {
		if k, risky := riskOf(f); risky {
			return string(f.Level) + k.binding
		}
		return f.Fingerprint
	}) {
		f := same[0]
		e := entry{tone: levelTones[f.Level], label: string(f.Level), title: f.Rule, place: f.Source, text: f.Message}
		if k, risky := riskOf(f); risky {
			e.title = "kubernetes"
			e.text = k.binding
			e.details = append(e.details, detail{label: "risks", text: sayFew(same, len(same), func(f reasoner.Finding) string { return strings.TrimPrefix(f.Rule, "kubernetes-") })})
		}
		if f.Count > 1 {
			e.details = append(e.details, detail{label: "in all", text: sayCount(f, l.names)})
		}
		if f.Witness != nil {
			e.details = append(e.details, r.witness("see", f.Witness))
		}
		e.details = append(e.details, repairDetails(f.Repairs)...)
		if also := echoes[f.Fingerprint]; len(also) > 0 {
			e.details = append(e.details, detail{label: "also", text: sayFew(also, l.names, sayEcho)})
		}
		entries = append(entries, e)
	}
	return entries
}

// withoutEchoes sets aside each warning that only says that the request of an error is
// denied, under that error's fingerprint.
func withoutEchoes(findings []reasoner.Finding) (rest []reasoner.Finding, echoes map[string][]reasoner.Finding) {
	faults := map[string]reasoner.Finding{}
	for _, f := range slices.Backward(findings) {
		if f.Witness != nil && (f.Rule == "contradiction" || f.Rule == "gap") {
			faults[encode.CanCommand(*f.Witness)] = f
		}
	}
	echoes = map[string][]reasoner.Finding{}
	for _, f := range findings {
		if f.Witness != nil && (f.Rule == "ineffective-grant" || f.Rule == "unreachable-permission") {
			if fault, ok := faults[encode.CanCommand(*f.Witness)]; ok && f.Count <= fault.Count {
				echoes[fault.Fingerprint] = append(echoes[fault.Fingerprint], f)
				continue
			}
		}
		rest = append(rest, f)
	}
	return rest, echoes
}

func sayEcho(f reasoner.Finding) string {
	return string(f.Level) + " " + f.Rule + " at " + sayPlace(f.Source)
}

func sayCount(f reasoner.Finding, names int) string {
	text := wording.Plural(f.Count, "violation")
	if f.New > 0 && f.New < f.Count {
		text += " (" + wording.Number(f.New) + " new)"
	}
	if len(f.Users) > 1 {
		text += " by " + sayFew(f.Users, names, sayUser)
	}
	return text
}

func repairDetails(repairs []reasoner.Repair) (details []detail) {
	for i, repair := range repairs {
		d := detail{label: "repair", code: repair.Steps, text: sayEffect(repair)}
		if i > 0 {
			d.label = "or"
		}
		details = append(details, d)
	}
	return details
}

// advice explains each Kubernetes risk once, however many bindings have it.
func advice(findings []reasoner.Finding) section {
	var e entry
	for _, same := range gather(findings, func(f reasoner.Finding) string { return f.Rule }) {
		if k, risky := riskOf(same[0]); risky {
			e.details = append(e.details, detail{label: strings.TrimPrefix(same[0].Rule, "kubernetes-"), text: k.title + ". " + k.advice})
		}
	}
	if e.details == nil {
		return section{}
	}
	e.details = append(e.details, detail{label: "if intended", text: "List the rule and the role under silence in proviso.yaml, with a reason."})
	return section{title: "What these risks mean", entries: []entry{e}, aside: true}
}

package theory

import (
	"fmt"
	"strconv"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// exampleTime is where a witness starts when any time would do: a Monday morning.
var exampleTime = time.Date(2027, time.January, 4, 10, 0, 0, 0, time.UTC)

// timeField is a part of a moment, as one built-in or one element of its result gives it.
type timeField struct {
	builtin   *ast.Builtin
	position  int // in the result; -1 for the whole
	low, high int // its range, if it is a number
	// with returns a moment that is like another, but for this field.
	with func(t time.Time, n int) time.Time
}

func shifted(unit time.Duration, of func(time.Time) int) func(time.Time, int) time.Time {
	return func(t time.Time, n int) time.Time { return t.Add(time.Duration(n-of(t)) * unit) }
}

var (
	clockFields = []timeField{
		{ast.Clock, 0, 0, 23, shifted(time.Hour, time.Time.Hour)},
		{ast.Clock, 1, 0, 59, shifted(time.Minute, time.Time.Minute)},
		{ast.Clock, 2, 0, 59, shifted(time.Second, time.Time.Second)},
	}
	dateFields = []timeField{
		{ast.Date, 0, 1677, 2262, func(t time.Time, n int) time.Time { return t.AddDate(n-t.Year(), 0, 0) }},
		{ast.Date, 1, 1, 12, func(t time.Time, n int) time.Time { return t.AddDate(0, n-int(t.Month()), 0) }},
		{ast.Date, 2, 1, 31, func(t time.Time, n int) time.Time { return t.AddDate(0, 0, n-t.Day()) }},
	}
	weekdayField = timeField{ast.Weekday, -1, 0, 6, func(t time.Time, n int) time.Time {
		return t.AddDate(0, 0, (n-int(t.Weekday())+7)%7)
	}}
)

func addTimes(all map[string]translation) {
	all[ast.ParseRFC3339Nanos.Name] = calling(timeParser(ast.ParseRFC3339Nanos))
	all[ast.ParseNanos.Name] = calling(timeParser(ast.ParseNanos))
	all[ast.Clock.Name] = calling(byFields(ast.Clock, clockFields...))
	all[ast.Date.Name] = calling(byFields(ast.Date, dateFields...))
	all[ast.Weekday.Name] = calling(byFields(ast.Weekday, weekdayField))
}

func timeParser(builtin *ast.Builtin) *logic.Function {
	f := onStrings(builtin)
	f.Total = false
	f.Parses = true
	f.Propose = func(args []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
		layout := time.RFC3339Nano
		if spelled, ok := text(args[0]); ok && len(args) > 1 && spelled != "RFC3339" {
			layout = spelled
		}
		// A round moment reads better than the very nanosecond, so those around it come first.
		moment := momentOf(wanted, time.UTC)
		day := moment.Truncate(24 * time.Hour)
		second := moment.Truncate(time.Second)
		var values []ast.Value
		for _, t := range []time.Time{
			exampleTime, day, day.AddDate(0, 0, 1), second, second.Add(time.Second),
			time.Unix(0, nanoseconds(wanted)).UTC(),
		} {
			values = append(values, ast.String(t.Format(layout)))
		}
		return at(len(args), len(args)-1, append(values, ast.String("other"))...)
	}
	return f
}

func nanoseconds(value ast.Value) int64 {
	n, _ := value.(ast.Number)
	if whole, ok := n.Int64(); ok {
		return whole
	}
	approximate, _ := n.Float64()
	return int64(approximate)
}

// momentOf returns the time that a number stands for, or the example for one that was plainly not meant as a time.
func momentOf(value ast.Value, zone *time.Location) time.Time {
	if ns := nanoseconds(value); time.Duration(ns).Abs() > time.Hour {
		return time.Unix(0, ns).In(zone)
	}
	return exampleTime.In(zone)
}

// byFields splits a built-in on a moment, in a known zone, into one function for each number in its result.
func byFields(builtin *ast.Builtin, fields ...timeField) *logic.Function {
	f := function(builtin)
	f.Operands = []logic.Type{logic.Number | logic.Array}
	f.Simplify = func(args []*logic.Term) *logic.Term {
		moment := args[0]
		zone := ""
		if pair, ok := moment.Elements(); ok && len(pair) == 2 {
			moment = pair[0]
			zone, ok = text(pair[1])
			if !ok {
				return nil
			}
		}
		location, err := time.LoadLocation(zone)
		if err != nil || moment.Kinds()&logic.Present != logic.Number {
			return nil
		}
		parts := make([]*logic.Term, len(fields))
		for i, field := range fields {
			parts[i] = logic.Apply(field.function(zone, location), moment)
		}
		if len(parts) == 1 {
			return parts[0]
		}
		return logic.Only(logic.Is(parts[0], logic.Present), logic.Tuple(parts...))
	}
	return f
}

func (field timeField) function(zone string, location *time.Location) *logic.Function {
	operand := "%s"
	if zone != "" {
		operand = "[%s, " + escapeFormat(strconv.Quote(zone)) + "]"
	}
	f := &logic.Function{
		Format:   field.builtin.Name + "(" + operand + ")",
		Operands: []logic.Type{logic.Number},
		Result:   logic.Text,
		Parses:   true,
		Axiom:    field.inRange,
		Defined:  field.defined,
	}
	if field.position >= 0 {
		f.Format += fmt.Sprintf("[%d]", field.position)
		f.Result = logic.Natural
	}
	f.Name = f.Format
	f.Compute = func(args []ast.Value) *logic.Term {
		result, _ := compute(field.builtin, []ast.Value{ast.NewArray(ast.NewTerm(args[0]), ast.StringTerm(zone))})
		if field.position < 0 {
			return logic.Constant(result.Value)
		}
		return logic.Index(logic.Constant(result.Value), logic.Int(field.position))
	}
	f.Propose = func(_ []*logic.Term, tried []ast.Value, wanted ast.Value) [][]ast.Value {
		return at(1, 0, field.propose(momentOf(tried[0], location), wanted)...)
	}
	return f
}

// validMoment has a value for a number that the built-ins on time take.
var validMoment = &logic.Function{
	Name:     "moment",
	Operands: []logic.Type{logic.Number},
	Result:   logic.TrueValue,
	Parses:   true,
	Compute: func(args []ast.Value) *logic.Term {
		result, _ := compute(ast.Weekday, args)
		return logic.Only(logic.Const(!result.Failed), logic.Bool(logic.True))
	},
}

func (timeField) defined(args []*logic.Term) *logic.Formula {
	if f, _ := args[0].Call(); f != nil {
		switch f.Name {
		case ast.ParseRFC3339Nanos.Name, ast.ParseNanos.Name, ast.NowNanos.Name:
			return logic.Is(args[0], logic.Present)
		}
	}
	return logic.Is(logic.Apply(validMoment, args...), logic.Present)
}

func (field timeField) inRange(call *logic.Term, _ []*logic.Term) *logic.Formula {
	if field.position >= 0 {
		below := logic.Test(call, logic.Less, logic.Int(field.low))
		return logic.Not(logic.Or(below, logic.Test(call, logic.Greater, logic.Int(field.high))))
	}
	days := make([]string, 7)
	for i := range days {
		days[i] = time.Weekday(i).String()
	}
	return implies(logic.Is(call, logic.Present), logic.Among(call, days...))
}

// propose returns moments that have the wanted field, and differ from one that was tried in as little else as may be.
func (field timeField) propose(tried time.Time, wanted ast.Value) []ast.Value {
	n := int(nanoseconds(wanted))
	for day := range time.Weekday(7) {
		if wanted == ast.String(day.String()) {
			n = int(day)
		}
	}
	var values []ast.Value
	add := func(t time.Time) {
		values = append(values, ast.Number(strconv.FormatInt(field.with(t, n).UnixNano(), 10)))
	}
	for day := range 7 {
		add(tried.AddDate(0, 0, day))
	}
	for i := 1; i < 12; i++ {
		add(tried.AddDate(0, i, 0))
		add(tried.AddDate(0, 0, -i))
	}
	return values
}

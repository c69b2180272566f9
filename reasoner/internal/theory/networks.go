package theory

import (
	"net"
	"net/netip"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// address has a value for a text that net.cidr_contains takes as its second operand: an address or a network.
var address = &logic.Function{
	Name:     "address",
	Operands: []logic.Type{logic.Text},
	Result:   logic.TrueValue,
	Parses:   true,
	Compute: func(args []ast.Value) *logic.Term {
		spelled := string(args[0].(ast.String))
		_, _, err := net.ParseCIDR(spelled)
		return logic.Only(logic.Const(err == nil || net.ParseIP(spelled) != nil), logic.Bool(logic.True))
	},
	Propose: func([]*logic.Term, []ast.Value, ast.Value) [][]ast.Value {
		return at(1, 0, exampleAddresses[0], ast.String("other"))
	},
}

// exampleAddresses are from the ranges that are kept for documentation.
var exampleAddresses = []ast.Value{ast.String("203.0.113.7"), ast.String("192.0.2.7"), ast.String("2001:db8::7")}

func addNetworks(all map[string]translation) {
	contains := function(ast.NetCIDRContains)
	contains.Operands = []logic.Type{logic.Text, logic.Text}
	contains.Parses = true
	contains.Defined = func(args []*logic.Term) *logic.Formula {
		spelled, known := text(args[0])
		if !known {
			return nil
		}
		if _, _, err := net.ParseCIDR(spelled); err != nil {
			return logic.False
		}
		return logic.Is(logic.Apply(address, args[1]), logic.Present)
	}
	contains.Axiom = nesting
	contains.Propose = proposeAddresses
	all[ast.NetCIDRContains.Name] = calling(contains)
}

// networkOf returns the known network of a call, unless it may hold IPv4 addresses in IPv6 form.
func networkOf(args []*logic.Term) (netip.Prefix, bool) {
	spelled, _ := text(args[0])
	network, err := netip.ParsePrefix(spelled)
	return network.Masked(), err == nil && !network.Overlaps(netip.MustParsePrefix("::ffff:0:0/96"))
}

// nesting says that of two networks one lies in the other, or they have nothing in common.
func nesting(call *logic.Term, others []*logic.Term) *logic.Formula {
	_, args := call.Call()
	network, ok := networkOf(args)
	inside := logic.Is(call, logic.TrueValue)
	var parts []*logic.Formula
	for _, other := range others {
		_, otherArgs := other.Call()
		otherNetwork, otherOK := networkOf(otherArgs)
		if !ok || !otherOK || args[1].ID() != otherArgs[1].ID() {
			continue
		}
		insideOther := logic.Is(other, logic.TrueValue)
		if !network.Overlaps(otherNetwork) {
			parts = append(parts, logic.Not(logic.And(inside, insideOther)))
			continue
		}
		if network.Bits() >= otherNetwork.Bits() {
			parts = append(parts, implies(inside, insideOther))
		}
		if network.Bits() <= otherNetwork.Bits() {
			parts = append(parts, implies(insideOther, inside))
		}
	}
	return logic.And(parts...)
}

func proposeAddresses(args []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
	network, ok := networkOf(args)
	if !ok {
		return [][]ast.Value{
			{ast.String("203.0.113.0/24"), exampleAddresses[0]},
			{ast.String("192.0.2.0/24"), exampleAddresses[0]},
			{ast.String("0.0.0.0/0"), nil},
		}
	}
	// Changing one bit of the network's address leads into each of its halves, quarters and so on, or to a neighbour.
	flipped := func(bit int) ast.Value {
		bytes := network.Addr().AsSlice()
		bytes[bit/8] ^= 0x80 >> (bit % 8)
		if network.Bits() < len(bytes)*8 {
			bytes[len(bytes)-1] |= 1
		}
		result, _ := netip.AddrFromSlice(bytes)
		return ast.String(result.String())
	}
	const tries = 24
	var values []ast.Value
	if wanted == ast.Boolean(true) {
		length := network.Addr().BitLen()
		for bit := network.Bits(); bit < min(length, network.Bits()+tries); bit++ {
			values = append(values, flipped(bit))
		}
		values = append([]ast.Value{flipped(length - 1)}, values...)
		values = append(values, ast.String(network.Addr().String()), ast.String(network.String()))
		return at(2, 1, values...)
	}
	values = append(values, exampleAddresses...)
	for bit := network.Bits() - 1; bit >= max(0, network.Bits()-tries); bit-- {
		values = append(values, flipped(bit))
	}
	return at(2, 1, values...)
}

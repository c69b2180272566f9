package main

import (
	"github.com/proviso/proviso/bench/internal/measure"
	"github.com/proviso/proviso/bench/internal/report"
)

// An aspect is one of the costs of a command.
type aspect func(*measure.Command) report.Figure

func wall(c *measure.Command) report.Figure {
	if c.Failure != "" {
		return report.Failed(c.Failure)
	}
	return report.Seconds(c.Seconds())
}

func memory(c *measure.Command) report.Figure {
	if c.Failure != "" {
		return report.Failed(c.Failure)
	}
	return report.Bytes(c.Bytes())
}

func (a aspect) row(
	what string,
	proviso *measure.Command,
	against string,
	peer *measure.Command,
	atMost float64,
) report.Row {
	return report.Row{
		Measure: what,
		Proviso: a(proviso),
		Against: against,
		Peer:    a(peer),
		Target:  report.Target{AtMost: atMost},
	}
}

var (
	timeRow   = aspect(wall).row
	memoryRow = aspect(memory).row
)

// noTarget is the bound of a row that only informs.
const noTarget = 0

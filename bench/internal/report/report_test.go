package report

import (
	"strings"
	"testing"
)

func TestRows(t *testing.T) {
	half := Target{AtMost: 0.5}
	level := Target{AtLeast: 1}
	for want, row := range map[string]Row{
		"| m | 250 ns | p | 2.00 µs | 0.125 | ≤ 0.5 | met |":        {"m", Seconds(250e-9), "p", Seconds(2e-6), half},
		"| m | 600 MB | p | 1.00 GB | 0.600 | ≤ 0.5 | **missed** |": {"m", Bytes(6e8), "p", Bytes(1e9), half},
		"| m | 9,000/s | p | 10,000/s | 0.900 | ≥ 1 | **missed** |": {"m", Rate(9000), "p", Rate(10000), level},
		"| m | 1,005/s | p | 1,005/s | 1.00 | ≥ 1 | met |":          {"m", Rate(1005), "p", Rate(1005), level},
		"| m | over 1s | p | 2.00 s |  | ≤ 0.5 | **missed** |":      {"m", Failed("over 1s"), "p", Seconds(2), half},
		"| m | 31.0 ms | p | exit 2 |  | ≤ 0.5 | unknown |":         {"m", Seconds(0.031), "p", Failed("exit 2"), half},
		"| m | 120 s | p | 1.00 ms | 120000 |  |  |":                {"m", Seconds(120), "p", Seconds(0.001), Target{}},
		"| m | 20.0 MB |  |  |  |  |  |":                            {Measure: "m", Proviso: Bytes(2e7)},
	} {
		if got := Table("t", []Row{row}); !strings.HasSuffix(got, "\n"+want+"\n") {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

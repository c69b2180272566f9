package workspace

import (
	"math"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

func between(low, high float64) func(float64) bool {
	return func(x float64) bool { return low <= x && x <= high }
}

func validWindow(x float64) bool { return 2 <= x && x <= math.MaxInt32 && x == math.Trunc(x) }

func (r *settingsReader) mutex(n *tree.Node) {
	m := &r.settings.Mutex
	keys := []string{"window", "sensitivity_threshold", "risk_threshold", "slope", "weights"}
	for _, field := range r.Fields(n, tree.Owner{Sort: "mutex"}, keys...) {
		key := field.Key.Text
		value := field.Value
		switch key {
		case "window":
			m.Window = int(r.Float(value, key, "a whole number, 2 or more", validWindow))
		case "sensitivity_threshold":
			m.SensitivityThreshold = r.Float(value, key, "a number from 1 to 5", between(1, 5))
		case "risk_threshold":
			m.RiskThreshold = r.Float(value, key, "a number from 0 to 1", between(0, 1))
		case "slope":
			m.Slope = r.Float(value, key, "a number above 0", func(x float64) bool { return x > 0 })
		case "weights":
			r.weights(field)
		}
	}
}

// weightTolerance lets thirds be written as 0.3333333.
const weightTolerance = 1e-6

func (r *settingsReader) weights(field tree.Pair) {
	nodes := field.Value.Items
	before := r.Count()
	if field.Value.Kind == tree.Map {
		r.Fields(field.Value, tree.Owner{Sort: "weights"}, "leak", "misread", "miswrite")
		nodes = []*tree.Node{field.Value.Get("leak"), field.Value.Get("misread"), field.Value.Get("miswrite")}
	}
	weights := &r.settings.Mutex.Weights
	sum := 0.0
	if len(nodes) != len(weights) || nodes[0] == nil || nodes[1] == nil || nodes[2] == nil {
		r.Failf(field.Key, "weights needs three numbers, for leak, misread and miswrite, as in [0.5, 0.3, 0.2]")
		return
	}
	for i, n := range nodes {
		weights[i] = r.Float(n, "a weight", "a number from 0 to 1", between(0, 1))
		sum += weights[i]
	}
	if r.Count() == before && math.Abs(sum-1) > weightTolerance {
		r.Failf(field.Key, "the weights sum to %.6g; make them sum to 1", sum)
	}
}

package scoring

// spreadSeverity lets a weight of 1 flow from an imaginary root down to the
// permissions. Each node is visited once, after all its seniors.
func (s *Scores) spreadSeverity() {
	s.severity = make([]float64, len(s.permissions))
	s.share = make([]float64, len(s.nodes))
	top := 0
	for i := range s.nodes {
		if !s.nodes[i].senior {
			top += s.nodes[i].size
		}
	}
	weight := make([]float64, len(s.nodes))
	for i := len(s.nodes) - 1; i >= 0; i-- {
		n := &s.nodes[i]
		if n.size == 0 {
			continue
		}
		if !n.senior {
			weight[i] = float64(n.size) / float64(top)
		}
		own := n.own.size()
		parts := own
		for _, j := range n.juniors {
			parts += s.nodes[j].size
		}
		part := weight[i] / float64(parts)
		for _, j := range n.juniors {
			weight[j] += part * float64(s.nodes[j].size)
		}
		s.share[i] = part * float64(own)
		for k := range n.own.all {
			s.severity[k] += part
		}
	}
}

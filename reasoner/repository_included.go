package reasoner

// nowIncluded pairs each kustomization or chart with itself, if it is no longer a target because the change has
// another include it. It may well still be deployed, and the one above it could undo a gain that it has.
func nowIncluded(before, after *Repository) (pairs []targetPair) {
	for _, t := range before.targets {
		if after.target(t.Name) != nil {
			continue
		}
		if included := after.survey.AsIncluded(t.found); included != nil {
			pairs = append(pairs, targetPair{t.Name, t, after.newTarget(included)})
		}
	}
	return pairs
}

package facts

// The formats that a file of a workspace can have.
const (
	FormatYAML       = "yaml"
	FormatJSON       = "json"
	FormatRego       = "rego"  // package facts
	FormatTable      = "table" // CSV or TSV
	FormatWorkbook   = "xlsx"
	FormatKubernetes = "kubernetes"
	FormatCasbin     = "casbin" // a model or a policy

	// Files in these formats state no facts.
	FormatPolicy   = "policy"   // Rego in a package below policies
	FormatHelper   = "helper"   // any other Rego
	FormatSettings = "settings" // proviso.yaml
)

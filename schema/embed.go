// Package schema embeds the JSON Schemas with which editors check and complete a workspace's files.
package schema

import _ "embed" // for go:embed

// Facts is the schema of a facts file in YAML or JSON.
//
//go:embed facts.schema.json
var Facts string

// Settings is the schema of proviso.yaml.
//
//go:embed settings.schema.json
var Settings string

// Command tieout reconciles a merchant's ledger with its payment gateways and its bank.
package main

import (
	_ "embed"
	"os"

	"github.com/tieout/tieout/internal/cli"
)

var (
	//go:embed schema.sql
	schema string
	//go:embed config.example.yaml
	exampleConfig string

	// version is stamped in by a release build.
	version string
)

func main() {
	os.Exit(cli.Main(cli.Build{Version: version, Schema: schema, ExampleConfig: exampleConfig}))
}

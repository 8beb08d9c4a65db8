package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/web/ui"
)

// release is the version of this source, and of the npm package. It is written here because Go knows
// none for a build from an archive of the source.
const release = "0.2.0"

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and how it was built",
		Example: "  gisd version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Println("gisd", version())
			return err
		},
	}
}

// version gives the release and, where Go has recorded it, the module's version: a tag, or a commit and its time.
func version() string {
	build := fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		build = "module " + info.Main.Version + ", " + build
	}
	if !ui.Built() {
		build += ", without the map"
	}
	return fmt.Sprintf("%s (%s)", release, build)
}

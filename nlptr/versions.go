package nlptr

import (
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/nlptr-go/nlptr/internal/release"
)

// Versions names the software that made a result. Another version or platform
// may round differently, and so take other steps.
type Versions struct {
	NLPTR string `json:"nlptr"`
	// Gonum is empty if the program was built without module information.
	Gonum string `json:"gonum"`
	Go    string `json:"go"`
	// Platform is the operating system and processor, such as linux/amd64.
	Platform string `json:"platform"`
}

var currentVersions = sync.OnceValue(func() Versions {
	v := Versions{NLPTR: release.Version, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if build, found := debug.ReadBuildInfo(); found {
		for _, module := range build.Deps {
			if module.Path == "gonum.org/v1/gonum" {
				v.Gonum = module.Version
			}
		}
	}
	return v
})

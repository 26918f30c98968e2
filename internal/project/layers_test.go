package project

import (
	"strings"
	"testing"
)

// layer ranks a package: none may import one of a higher rank.
func layer(path string) int {
	switch path = strings.TrimPrefix(path, module+"/"); {
	case strings.HasPrefix(path, "internal/"):
		return 0
	case path == "nlptr":
		return 2
	case path == "nlptr/problems":
		return 3
	case strings.HasPrefix(path, "nlptr/"):
		return 1
	case strings.HasPrefix(path, "display"):
		return 4
	}
	return 5
}

func TestImportsRunOneWay(t *testing.T) {
	for path, p := range packages(t) {
		if !strings.HasPrefix(path, module) {
			continue
		}
		for _, imported := range p.Imports {
			if strings.HasPrefix(imported, module) && layer(imported) > layer(path) {
				t.Errorf("%s imports %s, which is above it", path, imported)
			}
		}
		for _, dependency := range p.Deps {
			if layer(path) < layer("display") && strings.HasPrefix(dependency, "gonum.org/v1/plot") {
				t.Errorf("%s depends on %s", path, dependency)
			}
		}
		if len(p.CgoFiles) > 0 {
			t.Errorf("%s uses cgo", path)
		}
	}
}

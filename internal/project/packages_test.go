package project

import (
	"bytes"
	"encoding/json"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"sync"
	"testing"
)

const (
	module = "github.com/nlptr-go/nlptr"
	root   = "../.."
)

// listed is what "go list" says of a package.
type listed struct {
	ImportPath, Name, Export, Dir    string
	Imports, Deps, GoFiles, CgoFiles []string
}

var listPackages = sync.OnceValues(func() (map[string]listed, error) {
	command := exec.Command("go", "list", "-export", "-deps", "-json", "./...", "log", "net/http")
	command.Dir, command.Stderr = root, os.Stderr
	out, err := command.Output()
	packages := map[string]listed{}
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		var p listed
		err = decoder.Decode(&p)
		packages[p.ImportPath] = p
		// The test cache sees only what this process opens.
		_, _ = os.ReadDir(p.Dir)
	}
	return packages, err
})

func packages(t *testing.T) map[string]listed {
	t.Helper()
	all, err := listPackages()
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// newImporter reads the compiler's own export data.
func newImporter(t *testing.T, files *token.FileSet) types.Importer {
	all := packages(t)
	return importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(all[path].Export) })
}

package notebooks

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The tags that a cell may carry.
const (
	widgetsTag    = "widgets"     // it waits for a browser
	showsErrorTag = "shows-error" // it displays an error on purpose
)

// errorMark is in the HTML of every error that the display package shows.
const errorMark = `class="nlptr-error"`

type notebook struct {
	name  string
	size  int
	Cells []cell
}

type cell struct {
	number   int
	Type     string `json:"cell_type"`
	Source   text
	Metadata struct{ Tags []string }
	Count    *int `json:"execution_count"`
	Outputs  []struct {
		Type string `json:"output_type"`
		Name string
		Text text
		Data map[string]text
	}
}

func (c cell) has(tag string) bool { return slices.Contains(c.Metadata.Tags, tag) }

// text is stored as one string or as a list of lines.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) != nil {
		return json.Unmarshal(data, (*string)(t))
	}
	*t = text(strings.Join(lines, ""))
	return nil
}

// readNotebooks returns every notebook, with the code cells that run without a browser.
func readNotebooks(t testing.TB) (notebooks []notebook) {
	paths, _ := filepath.Glob("*.ipynb")
	if len(paths) == 0 {
		t.Fatal("there are no notebooks")
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		n := notebook{name: strings.TrimSuffix(path, ".ipynb"), size: len(content)}
		if err == nil {
			err = json.Unmarshal(content, &n)
		}
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		for i := range n.Cells {
			n.Cells[i].number = i + 1
		}
		n.Cells = slices.DeleteFunc(n.Cells, func(c cell) bool { return c.Type != "code" || c.has(widgetsTag) })
		notebooks = append(notebooks, n)
	}
	return notebooks
}

var machinePath = regexp.MustCompile(`(^|[\s"'(=])/(tmp|home|root|Users|work|var|private)/|gonb_[0-9a-f]{8}`)

func TestNotebooksAreSmallAndHoldCleanOutputs(t *testing.T) {
	const largest = 2 << 20
	for _, n := range readNotebooks(t) {
		if n.size > largest {
			t.Errorf("%s has %d bytes, more than %d", n.name, n.size, largest)
		}
		for k, c := range n.Cells {
			for _, fault := range savedFaults(c, k+1) {
				t.Errorf("%s, cell %d %s", n.name, c.number, fault)
			}
		}
	}
}

func savedFaults(c cell, count int) (faults []string) {
	if c.Count == nil || *c.Count != count {
		faults = append(faults, "was not run in order: use notebooks/execute")
	}
	if _, statements := c.split(); statements != "" && len(c.Outputs) == 0 {
		faults = append(faults, "has no saved output")
	}
	for _, output := range c.Outputs {
		shown := string(output.Text + output.Data["text/plain"])
		if output.Type == "error" || output.Name == "stderr" ||
			strings.Contains(string(output.Data["text/html"]), errorMark) && !c.has(showsErrorTag) {
			faults = append(faults, "holds an error: "+shown)
		}
		if path := machinePath.FindString(shown); path != "" {
			faults = append(faults, fmt.Sprintf("shows a path of the machine that ran it: %q", path))
		}
	}
	return faults
}

var mainMark = regexp.MustCompile(`(?m)^%%[ \t]*$`)

// split returns what stands before and after the line %%, which starts main.
func (c cell) split() (declarations, statements string) {
	parts := append(mainMark.Split(string(c.Source), 2), "")
	return parts[0], parts[1]
}

func TestTheFirstSolveIsShort(t *testing.T) {
	for _, c := range readNotebooks(t)[0].Cells {
		if strings.Contains(string(c.Source), "display.Solve(") {
			if lines := 1 + strings.Count(string(c.Source), "\n"); lines > 10 {
				t.Errorf("the first solve takes %d lines", lines)
			}
			return
		}
	}
	t.Error("the first notebook has no live solve")
}

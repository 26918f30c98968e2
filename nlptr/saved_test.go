package nlptr_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr"
)

// awkwardResult returns a result in which every saved field is set, the
// numbers to those that encodings tend to lose.
func awkwardResult() *nlptr.Result {
	numbers := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0.1 + 0.2, math.MaxFloat64, 5e-324, -1e21}
	next := 0
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		next++
		switch v.Kind() {
		case reflect.Float64:
			v.SetFloat(numbers[next%len(numbers)])
		case reflect.Int, reflect.Int64:
			v.SetInt(1)
		case reflect.Bool:
			v.SetBool(true)
		case reflect.String:
			v.SetString(fmt.Sprintf("λ <= \"%d\"\n", next))
		case reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			fill(v.Elem())
		case reflect.Slice, reflect.Array:
			if v.Kind() == reflect.Slice {
				v.Set(reflect.MakeSlice(v.Type(), 2, 2))
			}
			for i := range v.Len() {
				fill(v.Index(i))
			}
		case reflect.Struct:
			for field, value := range v.Fields() {
				if field.Tag.Get("json") != "-" {
					fill(value)
				}
			}
		}
	}
	var result nlptr.Result
	fill(reflect.ValueOf(&result).Elem())
	return &result
}

// spelledOut prints a result so that equal texts mean equal values, NaN included.
func spelledOut(r *nlptr.Result) string {
	flat, text := *r, ""
	flat.History = nil
	for _, it := range r.History {
		text += fmt.Sprintf("%#v", it.Geometry.Feasibility)
		geometry := *it.Geometry
		it.Geometry, geometry.Feasibility = nil, nil
		text += fmt.Sprintf("%#v%#v", it, geometry)
	}
	return text + fmt.Sprintf("%#v", flat)
}

func TestResultSurvivesEveryEncoding(t *testing.T) {
	want := awkwardResult()
	for name, roundTrip := range map[string]func() (*nlptr.Result, error){
		"json": func() (got *nlptr.Result, err error) {
			data, err := json.Marshal(*want)
			err = errors.Join(err, json.Unmarshal(data, &got))
			return got, err
		},
		"json of the parts": func() (*nlptr.Result, error) {
			got := *want
			got.History, got.Problem = nil, nlptr.Description{}
			var geometry nlptr.Geometry
			data, err := json.Marshal([]any{want.History, want.Problem, want.History[0].Geometry})
			err = errors.Join(err, json.Unmarshal(data, &[]any{&got.History, &got.Problem, &geometry}))
			got.History[0].Geometry = &geometry
			return &got, err
		},
		"gob": func() (*nlptr.Result, error) {
			var stream bytes.Buffer
			var got nlptr.Result
			return &got, errors.Join(gob.NewEncoder(&stream).Encode(want), gob.NewDecoder(&stream).Decode(&got))
		},
		"file": func() (*nlptr.Result, error) {
			path := filepath.Join(t.TempDir(), "run.json")
			if err := want.Save(path); err != nil {
				return nil, err
			}
			return nlptr.LoadResult(path)
		},
	} {
		got, err := roundTrip()
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if spelledOut(got) != spelledOut(want) {
			t.Errorf("%s:\n got %s\nwant %s", name, spelledOut(got), spelledOut(want))
		}
	}
}

// savedText returns the file that Save writes for result.
func savedText(t testing.TB, result *nlptr.Result) string {
	path := filepath.Join(t.TempDir(), "run.json")
	if err := result.Save(path); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func loadSavedText(t *testing.T, content string) (*nlptr.Result, error) {
	path := filepath.Join(t.TempDir(), "run.json")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return nlptr.LoadResult(path)
}

func TestLoadResultExplainsBadFiles(t *testing.T) {
	good := savedText(t, awkwardResult())
	edited := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for _, c := range []struct{ content, want string }{
		{"", "is empty"},
		{"var x;", "was not written by"},
		{"[1, 2]", "was not written by"},
		{`{"status": "optimal", "x": [1]}`, "was not written by"},
		{good[:len(good)/2], "cut short"},
		{good + good, "damaged at byte"},
		{`{"kind": "nlptr run", "format": 2, "result": "of another shape"}`, "has format 2, but this version reads formats up to 1"},
		{edited(`"format":1`, `"format":"one"`), "no valid format number"},
		{`{"kind": "nlptr run", "format": 1}`, "no result"},
		{edited(`"x":[`, `"x":[1,`), "x has 3 values, not 2"},
		{edited(`"x":[`, `"x":["many",`), `result.x cannot be "many"`},
		{edited(`"iterations":1`, `"iterations":1.5`), "result.iterations cannot be"},
		{edited(`"bounds":[1`, `"bounds":[2`), "the conflict names"},
		{edited(`"history":[`, `"history":[{"x":[1]},`), "record 0 of the history"},
	} {
		_, err := loadSavedText(t, c.content)
		if !errors.Is(err, nlptr.ErrSavedRun) || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "run.json") {
			t.Errorf("got %v, want an ErrSavedRun with %q", err, c.want)
		}
	}
	if _, err := nlptr.LoadResult(filepath.Join(t.TempDir(), "missing.json")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestLoadResultAllowsHarmlessEdits(t *testing.T) {
	want := awkwardResult()
	good := savedText(t, want)
	var indented bytes.Buffer
	if err := json.Indent(&indented, []byte(good), "", "\t"); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"an editor's mark and line ends": "\ufeff" + strings.ReplaceAll(indented.String(), "\n", "\r\n"),
		"keys of a later version":        strings.ReplaceAll(good, `"method":`, `"later":[{}],"method":`),
		"null for NaN":                   strings.ReplaceAll(good, `"NaN"`, "null"),
	} {
		if got, err := loadSavedText(t, content); err != nil || spelledOut(got) != spelledOut(want) {
			t.Errorf("%s: the result changed, with the error %v", name, err)
		}
	}
}

func TestSaveRefusesWhatWouldNotLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.json")
	shortened := awkwardResult()
	shortened.X = nil
	for _, result := range []*nlptr.Result{nil, {}, shortened} {
		if err := result.Save(path); err == nil {
			t.Errorf("%v was saved", result)
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a file was left")
	}
}

// The file was written by the first release. It must load for ever: never
// write it again.
func TestFormatOneAlwaysLoads(t *testing.T) {
	const path = "testdata/format1.json"
	run, err := nlptr.LoadResult(path)
	if err != nil {
		t.Fatal(err)
	}
	original, _ := os.ReadFile(path)
	var then, now map[string]any
	if err := errors.Join(json.Unmarshal(original, &then), json.Unmarshal([]byte(savedText(t, run)), &now)); err != nil {
		t.Fatal(err)
	}
	if lost := firstLost(then["result"], now["result"], "result"); lost != "" {
		t.Errorf("%s did not survive loading", lost)
	}

	problem, err := run.Problem.Source.Problem()
	if err != nil {
		t.Fatal(err)
	}
	if at, err := problem.Evaluate(run.X); err != nil || math.Abs(at.Objective-run.Objective) > 1e-12 || math.Abs(at.Violation-run.Violation) > 1e-12 {
		t.Errorf("the saved model gives %v, %v at the saved point", at, err)
	}
}

// firstLost returns the path of a JSON value of then that now lacks, or "".
func firstLost(then, now any, path string) string {
	switch then := then.(type) {
	case map[string]any:
		object, _ := now.(map[string]any)
		for key, value := range then {
			if _, kept := object[key]; !kept {
				return path + "." + key
			}
			if lost := firstLost(value, object[key], path+"."+key); lost != "" {
				return lost
			}
		}
	case []any:
		list, _ := now.([]any)
		if len(list) != len(then) {
			return path
		}
		for i, value := range then {
			if lost := firstLost(value, list[i], fmt.Sprintf("%s[%d]", path, i)); lost != "" {
				return lost
			}
		}
	default:
		if then != now {
			return path
		}
	}
	return ""
}

func ExampleLoadResult() {
	run, err := nlptr.LoadResult("testdata/format1.json") // written by Result.Save
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(run.Status, "after", run.Iterations, "iterations of nlptr", run.Versions.NLPTR)
	// Output: iteration_limit after 2 iterations of nlptr 0.1.0
}

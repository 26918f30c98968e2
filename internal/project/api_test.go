package project

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var record = flag.Bool("record", false, "add the new parts of the API to api.txt")

func TestAPIIsAsPromised(t *testing.T) {
	path := filepath.Join(root, "api.txt")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	current := exportedAPI(t)
	for _, line := range missingFrom(current, promised) {
		t.Errorf("this promise is broken: %s", line)
	}
	if *record && !t.Failed() {
		if err := os.WriteFile(path, []byte(strings.Join(current, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range missingFrom(promised, current) {
		t.Errorf("this is new; promise it with -record, or do not export it: %s", line)
	}
}

func TestRecordNoticesEachKindOfBreak(t *testing.T) {
	const before = `package p
		const C = "c"
		type S struct { A int "json:\"a\"" }
		func (S) M(x int) {}
		type I interface { F() }`
	lines := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		p, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return describe(p)
	}
	for _, c := range []struct {
		old, new string
		breaks   bool
	}{
		{`"c"`, `"d"`, true},
		{`A int`, `A int64`, true},
		{`\"a\"`, `\"b\"`, true},
		{`A int`, `b []int; A int`, true},
		{`(S)`, `(*S)`, true},
		{`x int`, `x ...int`, true},
		{`F()`, `F(); G()`, true},
		{`x int`, `y int`, false},
		{`A int`, `B int; A int`, false},
	} {
		broken := missingFrom(lines(strings.Replace(before, c.old, c.new, 1)), lines(before))
		if (len(broken) > 0) != c.breaks {
			t.Errorf("changing %s to %s breaks %q", c.old, c.new, broken)
		}
	}
}

func missingFrom(have, want []string) []string {
	return slices.DeleteFunc(slices.Clone(want), func(line string) bool { return slices.Contains(have, line) })
}

// exportedAPI lists, a line each, all that a program can rely on.
func exportedAPI(t *testing.T) (lines []string) {
	importer := newImporter(t, token.NewFileSet())
	for path, listed := range packages(t) {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") || listed.Name == "main" {
			continue
		}
		p, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, describe(p)...)
	}
	slices.Sort(lines)
	return lines
}

func describe(p *types.Package) (lines []string) {
	for _, name := range p.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		subject := p.Name() + "." + name
		switch object := p.Scope().Lookup(name).(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("%s const %s = %s", subject, spell(object.Type()), object.Val().ExactString()))
		case *types.Var:
			lines = append(lines, subject+" var "+spell(object.Type()))
		case *types.Func:
			lines = append(lines, subject+" "+spell(object.Type()))
		case *types.TypeName:
			lines = append(lines, describeType(subject, object.Type())...)
		}
	}
	return lines
}

func describeType(subject string, named types.Type) (lines []string) {
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		if lines = append(lines, subject+" type struct"); types.Comparable(named) {
			lines = append(lines, subject+" type comparable")
		}
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				line := subject + "." + field.Name() + " field " + spell(field.Type())
				if key, tagged := reflect.StructTag(underlying.Tag(i)).Lookup("json"); tagged {
					line += " json " + key
				}
				lines = append(lines, line)
			}
		}
	case *types.Interface:
		// An interface that a program can implement must not gain a method.
		if slices.ContainsFunc(slices.Collect(underlying.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
			lines = append(lines, subject+" type sealed interface")
		} else {
			lines = append(lines, subject+" type "+spell(underlying))
		}
	default:
		lines = append(lines, subject+" type "+spell(underlying))
	}
	byValue := types.NewMethodSet(named)
	for _, methods := range []*types.MethodSet{byValue, types.NewMethodSet(types.NewPointer(named))} {
		for method := range methods.Methods() {
			switch m := method.Obj(); {
			case !m.Exported():
			case methods == byValue:
				lines = append(lines, subject+"."+m.Name()+" method "+spell(m.Type()))
			case byValue.Lookup(m.Pkg(), m.Name()) == nil:
				lines = append(lines, subject+"."+m.Name()+" pointer method "+spell(m.Type()))
			}
		}
	}
	return lines
}

// spell writes a type without the names of parameters, which are no promise.
func spell(t types.Type) string {
	return types.TypeString(anonymous(t), (*types.Package).Name)
}

func anonymous(t types.Type) types.Type {
	signature, ok := t.(*types.Signature)
	if !ok || signature.TypeParams().Len() > 0 {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for v := range tuple.Variables() {
			variables = append(variables, types.NewParam(token.NoPos, nil, "", anonymous(v.Type())))
		}
		return types.NewTuple(variables...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(signature.Params()), strip(signature.Results()), signature.Variadic())
}

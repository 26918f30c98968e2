package ampl

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nlptr-go/nlptr/nlptr/internal/ampl/syntax"
	"github.com/nlptr-go/nlptr/nlptr/internal/text"
)

func seeds() []string {
	all := slices.Concat(slices.Collect(maps.Keys(faults)), slices.Collect(maps.Keys(outlines)), slices.Collect(maps.Keys(dataOutlines)))
	for formula := range arithmetic {
		all = append(all, "var a := 7; param b := 2; minimize f: "+formula+";")
	}
	for formula := range setFormulas {
		all = append(all, setDeclarations+formula+";")
	}
	for program := range programs {
		all = append(all, "var x := 1; "+program)
	}
	for _, data := range spellingsOfOneTable {
		all = append(all, tableModel+"data;"+data)
	}
	slices.Sort(all)
	return all
}

// FuzzRead holds that any bytes give either a sound model or an error with a place.
func FuzzRead(f *testing.F) {
	for _, seed := range seeds() {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		content := text.Decode(raw)
		instance, err := read(textInput(content), smallLimits)
		if fault, ok := errors.AsType[*syntax.Error](err); ok && (fault.Line > strings.Count(content, "\n")+1 || fault.Message == "") {
			t.Fatal(fault)
		}
		if err != nil {
			return
		}
		model := instance.Model
		limits := slices.Concat(model.Start, model.Lower, model.Upper, model.ConstraintLower, model.ConstraintUpper, model.StartDuals)
		if slices.ContainsFunc(limits, math.IsNaN) {
			t.Fatalf("NaN in %s", outline(model))
		}
		model.Graph.Values(model.Start)
		checkBalanced(t, instance.LaTeX())
	})
}

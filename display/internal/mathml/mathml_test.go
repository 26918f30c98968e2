package mathml

import (
	"strings"
	"testing"
)

func TestFromLaTeX(t *testing.T) {
	for latex, want := range map[string]string{
		`x_i^{2.5} < -\alpha`: `<msubsup><mi>x</mi><mi>i</mi><mrow><mn>2.5</mn></mrow></msubsup>` +
			`<mo stretchy="false">&lt;</mo><mo stretchy="false">−</mo><mi>α</mi>`,
		`\sum_i \frac a{\sqrt b}`:        `<munder><mo>∑</mo><mi>i</mi></munder><mfrac><mi>a</mi><mrow><msqrt><mi>b</mi></msqrt></mrow></mfrac>`,
		`\left|a\right.`:                 `<mrow><mo>|</mo><mrow><mi>a</mi></mrow></mrow>`,
		`\mathrm{a\_{<}b{>}\text{é}}`:    `<mtext>a_&lt;b&gt;é</mtext>`,
		`\begin{cases}1\\2&3\end{cases}`: `<mn>1</mn></mrow></mtd></mtr><mtr>`,
	} {
		if got, err := FromLaTeX(latex); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s gives %s, %v\nwant %s", latex, got, err, want)
		}
	}
}

func TestFromLaTeXRefusesWhatItDoesNotKnow(t *testing.T) {
	for _, latex := range []string{`\href{a}{b}`, `{a`, `a}`, `\left(a`, `\text{a`, `\begin{cases}a`, `a^`, `\`} {
		if got, err := FromLaTeX(latex); err == nil {
			t.Errorf("%s gives %s", latex, got)
		}
	}
}

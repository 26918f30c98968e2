package markup

import (
	"strings"
)

// textCommands are for characters that mean something to LaTeX, or that its
// default fonts print as something else.
var textCommands = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '"': `\texttt{"}`, '`': `\textasciigrave{}`,
	'{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	// At the start of a row these would be read as arguments of the \\ before it.
	'[': `{[}`, '*': `{*}`,
	'−': `$-$`, '…': `\ldots{}`, '²': `$^2$`,
}

// Symbols maps LaTeX's names for mathematical characters to the characters.
var Symbols = map[string]rune{
	"alpha": 'α', "beta": 'β', "gamma": 'γ', "delta": 'δ', "epsilon": 'ϵ', "varepsilon": 'ε', "zeta": 'ζ',
	"eta": 'η', "theta": 'θ', "iota": 'ι', "kappa": 'κ', "lambda": 'λ', "mu": 'μ', "nu": 'ν', "xi": 'ξ',
	"pi": 'π', "rho": 'ρ', "sigma": 'σ', "tau": 'τ', "upsilon": 'υ', "phi": 'ϕ', "varphi": 'φ', "chi": 'χ',
	"psi": 'ψ', "omega": 'ω', "Gamma": 'Γ', "Delta": 'Δ', "Theta": 'Θ', "Lambda": 'Λ', "Xi": 'Ξ', "Pi": 'Π',
	"Sigma": 'Σ', "Upsilon": 'Υ', "Phi": 'Φ', "Psi": 'Ψ', "Omega": 'Ω',
	"infty": '∞', "nabla": '∇', "partial": '∂', "le": '≤', "ge": '≥', "ne": '≠', "approx": '≈', "pm": '±',
	"times": '×', "cdot": '⋅', "to": '→', "in": '∈', "vdots": '⋮', "Vert": '‖',
}

func init() {
	for name, r := range Symbols {
		textCommands[r] = `$\` + name + `$`
	}
}

// LaTeX returns text for LaTeX's text mode, with no need of any package.
func LaTeX(text string) string {
	var out strings.Builder
	for _, r := range Line(text) {
		if command, special := textCommands[r]; special {
			out.WriteString(command)
		} else {
			out.WriteRune(r)
		}
	}
	return strings.ReplaceAll(out.String(), "--", "-{}-{}")
}

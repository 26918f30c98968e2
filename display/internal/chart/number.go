package chart

import (
	"math"
	"strconv"
	"strings"

	"github.com/nlptr-go/nlptr/display/internal/shape"
)

// Number formats a value to a number of significant digits, as print would:
// with a true minus sign, and a power of ten if it is very large or small.
func Number(value float64, digits int) string {
	const smallestPlain, largestPlain = -3, 4
	switch {
	case value == 0:
		return "0"
	case !shape.Finite(value):
		return strings.NewReplacer("+Inf", "∞", "-Inf", "−∞").Replace(strconv.FormatFloat(value, 'g', -1, 64))
	}
	scientific := strconv.FormatFloat(value, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(scientific, "e")
	exponent, _ := strconv.Atoi(power) // both parse what strconv has just written
	rounded, _ := strconv.ParseFloat(scientific, 64)
	if exponent >= smallestPlain && exponent <= max(largestPlain, digits-1) {
		return signed(strconv.FormatFloat(rounded, 'f', -1, 64))
	}
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if mantissa == "1" || mantissa == "-1" {
		return signed(strings.TrimSuffix(mantissa, "1")) + powerOfTen(exponent)
	}
	return signed(mantissa) + "×" + powerOfTen(exponent)
}

func signed(number string) string { return strings.Replace(number, "-", "−", 1) }

func powerOfTen(exponent int) string {
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(exponent))
}

// decade returns the exponent of a positive value's leading digit.
func decade(value float64) int {
	const rounding = 1e-12 // Log10 falls just short at some powers of ten
	return int(math.Floor(math.Log10(value) + rounding))
}

// Levels rounds increasing contour levels to as few digits as keep them apart,
// and returns them with their labels.
func Levels(values []float64) (levels []float64, labels []string) {
	for k, value := range values {
		gap := math.Inf(1)
		for _, neighbour := range values[max(k-1, 0):min(k+2, len(values))] {
			if neighbour != value {
				gap = min(gap, math.Abs(neighbour-value))
			}
		}
		if !(gap > max(tiniest, resolution*math.Abs(value)) && shape.Finite(gap)) {
			continue
		}
		unit := roundStep(gap / 4)
		level := math.Round(value/unit) * unit
		if len(levels) == 0 || level > levels[len(levels)-1]+unit/2 {
			levels = append(levels, level)
			labels = append(labels, Number(level, decade(max(math.Abs(level), unit))-decade(unit)+1))
		}
	}
	return levels, labels
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least step.
func roundStep(step float64) float64 {
	unit := math.Pow10(decade(step))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= step {
			return factor * unit
		}
	}
	return min(10*unit, math.MaxFloat64)
}

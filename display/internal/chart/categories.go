package chart

import (
	"gonum.org/v1/plot"
)

// Categories makes an axis a row of named cells, centred on 0, 1, 2 and so on.
func Categories(axis *plot.Axis, names []string) {
	setAxis(axis, categorical{names: names}, -0.5, float64(len(names))-0.5)
}

type categorical struct {
	linear
	names []string
}

// ticks names as many cells as is asked of it, at an even stride.
func (s categorical) ticks(_, _ float64, most int) (ticks []plot.Tick) {
	const longest = 70
	stride := (len(s.names) + most - 1) / most
	for k := 0; k < len(s.names); k += stride {
		ticks = append(ticks, plot.Tick{Value: float64(k), Label: shorten(s.names[k], lettering(smallSize, Ink), longest)})
	}
	return ticks
}

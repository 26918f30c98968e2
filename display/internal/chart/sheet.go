package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// gap is the room between the parts of a sheet, and around it.
const gap vg.Length = 7

// Sheet is a grid of aligned panels with a shared legend.
type Sheet struct {
	Panels  []*Panel
	Columns int // zero means one
	Keys    Keys
	// KeysBeside puts the legend on the right, if the sheet is wide enough.
	KeysBeside bool
	// Steady leaves room for longer labels and captions than the sheet has, so
	// that its panel stays still in an animation.
	Steady bool
}

// The room that a steady sheet keeps, and the width of a legend on the right.
const (
	steadyLeft, steadyRight, besideWidth vg.Length = 44, 6, 142
	steadyCaptionLines                             = 2
)

// Draw draws the sheet with a title above it and a caption below.
func (s *Sheet) Draw(c draw.Canvas, title, caption string) {
	captionLines := 0
	if s.Steady && caption != "" {
		captionLines = steadyCaptionLines
	}
	c = draw.Crop(Frame(c, title, caption, captionLines), gap, -gap, gap, -gap)
	if len(s.Panels) == 0 {
		return
	}
	size := c.Size()
	beside := s.KeysBeside && len(s.Keys) > 0 && size.X-besideWidth > 0.75*size.Y
	if beside {
		c.Max.X -= besideWidth
	} else if len(s.Keys) > 0 {
		below := s.Keys.layOut(size.X-2*gap, size.Y/2, false)
		below.draw(c, vg.Point{X: c.Center().X - below.width/2, Y: c.Min.Y + below.height - rowGap})
		c.Min.Y += below.height + gap/2
	}
	panels, room := s.arrange(c.Rectangle)
	for k, panel := range panels {
		panel.draw(c, room.cells[k].left)
	}
	if first := panels[0]; beside {
		right := panels[min(len(panels), room.columns)-1].area.Max.X + room.cells[room.columns-1].right
		s.Keys.layOut(besideWidth-gap, first.area.Max.Y-c.Min.Y, true).draw(c, vg.Point{X: right + gap, Y: first.area.Max.Y})
	}
}

// Frame draws a title at the top of a canvas and a caption of at least the
// given number of lines at its bottom, and returns the canvas between them.
func Frame(c draw.Canvas, title, caption string, captionLines int) draw.Canvas {
	const mostTitleLines, mostCaptionLines = 2, 5
	width, style := c.Size().X-2*gap, lettering(smallSize, Ink)
	if lines := wrap(title, titleLettering(), width, mostTitleLines); len(lines) > 0 {
		c.Max.Y -= writeLines(c, lines, titleLettering(), vg.Point{X: c.Min.X + gap, Y: c.Max.Y - gap}) + gap/2
	}
	if lines := wrap(caption, style, width, mostCaptionLines); len(lines) > 0 {
		c.Min.Y += linesHeight(max(len(lines), captionLines), style) + gap/2
		writeLines(c, lines, style, c.Min.Add(vg.Point{X: gap, Y: gap / 2}))
	}
	return c
}

// grid holds the margins of each cell, equal along each row and column.
type grid struct {
	columns, rows int
	cells         []margins
}

// arrange fits the panels in an area. Ticks depend on a panel's size and margins
// on its ticks, so margins grow for a few rounds.
func (s *Sheet) arrange(area vg.Rectangle) ([]*fitted, grid) {
	const rounds = 4
	g := grid{columns: min(max(s.Columns, 1), len(s.Panels))}
	g.rows = (len(s.Panels) + g.columns - 1) / g.columns
	g.cells = make([]margins, g.columns*g.rows)
	if s.Steady {
		g.cells[0] = margins{left: steadyLeft, right: steadyRight}
	}
	panels := make([]*fitted, len(s.Panels))
	for round, grown := 0, true; round < rounds && grown; round++ {
		for k, panel := range s.Panels {
			panels[k] = panel.fit(g.dataArea(area, k, panel.aspect(), s.KeysBeside))
		}
		grown = false
		for k, panel := range panels {
			grown = g.widen(k, panel.needs) || grown
		}
	}
	return panels, g
}

// widen makes room for a cell's needs in its row and column, and reports
// whether that changed anything that could be seen.
func (g grid) widen(cell int, needs margins) (grown bool) {
	const unseen = 1
	grow := func(margin *vg.Length, needed vg.Length) {
		if needed > *margin+unseen {
			*margin, grown = needed, true
		}
	}
	for k := range g.cells {
		if k%g.columns == cell%g.columns {
			grow(&g.cells[k].left, needs.left)
			grow(&g.cells[k].right, needs.right)
		}
		if k/g.columns == cell/g.columns {
			grow(&g.cells[k].bottom, needs.bottom)
			grow(&g.cells[k].top, needs.top)
		}
	}
	return grown
}

// dataArea returns a cell's data area. All are the same size, but for their aspects.
func (g grid) dataArea(area vg.Rectangle, cell int, aspect float64, flushLeft bool) vg.Rectangle {
	const least, columnGap = 10, 1.5 * gap
	size, corner := area.Size().Add(vg.Point{X: columnGap, Y: gap / 2}), vg.Point{X: area.Min.X, Y: area.Max.Y}
	for column, m := range g.cells[:g.columns] {
		size.X -= m.left + m.right + columnGap
		if column < cell%g.columns {
			corner.X += m.left + m.right + columnGap
		}
	}
	for row := range g.rows {
		m := g.cells[row*g.columns]
		size.Y -= m.top + m.bottom + gap/2
		if row < cell/g.columns {
			corner.Y -= m.top + m.bottom + gap/2
		}
	}
	size = vg.Point{X: max(least, size.X/vg.Length(g.columns)), Y: max(least, size.Y/vg.Length(g.rows))}
	corner.X += vg.Length(cell%g.columns)*size.X + g.cells[cell].left
	corner.Y -= vg.Length(cell/g.columns)*size.Y + g.cells[cell].top
	if aspect > 0 {
		width := min(size.X, size.Y/vg.Length(aspect))
		if !flushLeft {
			corner.X += (size.X - width) / 2
		}
		size = vg.Point{X: width, Y: width * vg.Length(aspect)}
	}
	return vg.Rectangle{Min: corner.Sub(vg.Point{Y: size.Y}), Max: corner.Add(vg.Point{X: size.X})}
}

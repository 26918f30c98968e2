// Package render encodes drawings as PNG, GIF, SVG and PDF. The same drawing
// always gives the same bytes.
package render

import (
	"bytes"
	"image"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Picture is a drawing with its size. It is drawn on opaque white, so that it
// reads on a dark page too.
type Picture struct {
	Width, Height vg.Length
	Draw          func(draw.Canvas)
}

func (p Picture) drawOnWhite(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, p.Width, p.Height)
	c.SetColor(color.White)
	c.Fill(c.Path())
	p.Draw(c)
}

// SVG returns the picture as an SVG document whose text stays text.
func (p Picture) SVG() ([]byte, error) {
	canvas := vgsvg.New(p.Width, p.Height)
	p.drawOnWhite(svgCanvas{canvas})
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	// Each pattern holds a quotation mark, which in the picture's own text is escaped.
	svg := out.Bytes()
	for _, repair := range [][2]string{
		{`<svg width="`, `<svg xml:space="preserve" stroke-linejoin="round" style="font-kerning:none" width="`},
		{`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`}, // same widths
		{`<image x="`, `<image preserveAspectRatio="none" x="`},                                       // or a browser would not stretch it over its axes
		{`"data:image/jpg;`, `"data:image/png;`},
	} {
		svg = bytes.ReplaceAll(svg, []byte(repair[0]), []byte(repair[1]))
	}
	return svg, nil
}

type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) DrawImage(area vg.Rectangle, cells image.Image) {
	c.Canvas.DrawImage(area, enlarged(cells))
}

// enlarged repeats a small image's pixels, because viewers blur what they enlarge.
func enlarged(cells image.Image) image.Image {
	const enough = 1000
	size := cells.Bounds().Size()
	return resized(cells, size.X*max(1, enough/size.X), size.Y*max(1, enough/size.Y))
}

// resized samples an image at the nearest pixels.
func resized(from image.Image, width, height int) *image.RGBA {
	to, bounds := image.NewRGBA(image.Rect(0, 0, width, height)), from.Bounds()
	for y := range height {
		var pixel color.RGBA
		row, previous := bounds.Min.Y+(2*y+1)*bounds.Dy()/(2*height), -1
		for x := range width {
			if column := (2*x + 1) * bounds.Dx() / (2 * width); column != previous {
				pixel, previous = color.RGBAModel.Convert(from.At(bounds.Min.X+column, row)).(color.RGBA), column
			}
			to.SetRGBA(x, y, pixel)
		}
	}
	return to
}

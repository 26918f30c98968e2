package render

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// PDF returns the picture as a one-page document with its fonts embedded.
func (p Picture) PDF() ([]byte, error) {
	document := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: p.Width.Points(), Ht: p.Height.Points()}})
	document.SetCatalogSort(true)
	document.SetCreationDate(time.Unix(0, 0).UTC())
	document.SetModificationDate(time.Unix(0, 0).UTC())
	document.SetLineJoinStyle("round")
	document.AddPage()
	canvas := &pdfCanvas{document: document, height: p.Height, fonts: map[string]bool{}}
	vg.Initialize(canvas)
	p.drawOnWhite(canvas)
	var out bytes.Buffer
	err := document.Output(&out)
	return out.Bytes(), err
}

// pdfCanvas stands in for vgpdf, which garbles every letter outside ASCII. PDF
// has vg's own coordinates, so shapes are written as they come.
type pdfCanvas struct {
	document    *fpdf.Fpdf
	height      vg.Length
	fonts       map[string]bool
	images      int
	width       vg.Length
	widths      []vg.Length // saved by Push
	translucent bool        // some colour so far was
}

func (c *pdfCanvas) write(format string, values ...any) {
	c.document.RawWriteStr(fmt.Sprintf(format, values...))
}

func (c *pdfCanvas) SetLineWidth(width vg.Length) {
	c.width = width
	c.write("%.2f w", max(width, 0))
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.write("%.2f %.2f d", pattern, offset)
}

func (c *pdfCanvas) SetColor(ink color.Color) {
	if ink == nil {
		ink = color.Black
	}
	const full = float64(math.MaxUint8)
	v := color.NRGBAModel.Convert(ink).(color.NRGBA)
	c.write("%.3f %.3f %.3f rg %.3[1]f %.3f %.3f RG", float64(v.R)/full, float64(v.G)/full, float64(v.B)/full)
	if c.translucent = c.translucent || v.A < math.MaxUint8; c.translucent {
		c.document.SetAlpha(float64(v.A)/full, "Normal")
	}
}

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.write("%.6f %.6f %.6f %.6f 0 0 cm", cos, sin, -sin, cos)
}

func (c *pdfCanvas) Translate(by vg.Point) { c.write("1 0 0 1 %.2f %.2f cm", by.X, by.Y) }
func (c *pdfCanvas) Scale(x, y float64)    { c.write("%.6f 0 0 %.6f 0 0 cm", x, y) }

func (c *pdfCanvas) Push() {
	c.widths = append(c.widths, c.width)
	c.write("q")
}

func (c *pdfCanvas) Pop() {
	c.width, c.widths = c.widths[len(c.widths)-1], c.widths[:len(c.widths)-1]
	c.write("Q")
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.width > 0 {
		c.paint(path, "S")
	}
}

func (c *pdfCanvas) Fill(path vg.Path) { c.paint(path, "f") }

func (c *pdfCanvas) paint(path vg.Path, operator string) {
	var pen vg.Point
	for k, part := range path {
		switch {
		case part.Type == vg.CloseComp:
			c.write("h")
		case part.Type == vg.ArcComp:
			part.Pos = c.arc(part, k == 0)
		case part.Type == vg.CurveComp && len(part.Control) == 1:
			c.curve(pen.Add(part.Control[0].Scale(2)).Scale(1./3), part.Pos.Add(part.Control[0].Scale(2)).Scale(1./3), part.Pos)
		case part.Type == vg.CurveComp:
			c.curve(part.Control[0], part.Control[1], part.Pos)
		default:
			c.reach(part.Pos, part.Type == vg.MoveComp || k == 0)
		}
		pen = part.Pos
	}
	if len(path) > 0 {
		c.write("%s", operator)
	}
}

func (c *pdfCanvas) reach(to vg.Point, lifted bool) {
	if lifted {
		c.write("%.2f %.2f m", to.X, to.Y)
	} else {
		c.write("%.2f %.2f l", to.X, to.Y)
	}
}

func (c *pdfCanvas) curve(first, second, end vg.Point) {
	c.write("%.2f %.2f %.2f %.2f %.2f %.2f c", first.X, first.Y, second.X, second.Y, end.X, end.Y)
}

// arc draws a circular arc as four Bézier curves, and returns its end.
func (c *pdfCanvas) arc(arc vg.PathComp, lifted bool) vg.Point {
	const pieces = 4
	at := func(piece int, handle float64) vg.Point {
		sin, cos := math.Sincos(arc.Start + arc.Angle*float64(piece)/pieces)
		return arc.Pos.Add(vg.Point{X: vg.Length(cos - handle*sin), Y: vg.Length(sin + handle*cos)}.Scale(arc.Radius))
	}
	handle := 4. / 3 * math.Tan(arc.Angle/pieces/4)
	c.reach(at(0, 0), lifted)
	for piece := range pieces {
		c.curve(at(piece, handle), at(piece+1, -handle), at(piece+1, 0))
	}
	return at(pieces, 0)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	name := face.Name()
	if !c.fonts[name] {
		var source bytes.Buffer
		_, err := face.Face.WriteSourceTo(nil, &source)
		c.document.SetError(err)
		c.document.AddUTF8FontFromBytes(name, "", source.Bytes())
		c.fonts[name] = true
	}
	c.document.SetFont(name, "", face.Font.Size.Points())
	c.document.Text(at.X.Points(), (c.height - at.Y).Points(), text)
}

func (c *pdfCanvas) DrawImage(area vg.Rectangle, cells image.Image) {
	var encoded bytes.Buffer
	c.document.SetError(png.Encode(&encoded, enlarged(cells)))
	c.images++
	name, options := fmt.Sprint(c.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.document.RegisterImageOptionsReader(name, options, &encoded)
	c.document.ImageOptions(name, area.Min.X.Points(), (c.height - area.Max.Y).Points(),
		area.Size().X.Points(), area.Size().Y.Points(), false, options, 0, "")
}

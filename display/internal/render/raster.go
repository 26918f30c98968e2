package render

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	imagedraw "image/draw"
	"image/gif"
	"image/png"
	"math"
	"slices"
	"time"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Image draws the picture at a resolution, in at most 256 colours.
func (p Picture) Image(dpi int) *image.Paletted {
	pixels := func(length vg.Length) int { return max(1, int(math.Round(length.Dots(float64(dpi))))) }
	full := image.NewRGBA(image.Rect(0, 0, pixels(p.Width), pixels(p.Height)))
	context := gg.NewContextForRGBA(full)
	context.SetLineCapButt()
	context.InvertY()
	canvas := vgimg.NewWith(vgimg.UseImageWithContext(full, context), vgimg.UseDPI(dpi)) // starts white
	p.Draw(draw.NewCanvas(&rasterCanvas{Canvas: canvas, context: context, pixels: full}, p.Width, p.Height))
	return quantize(full)
}

// PNG returns the picture as a PNG file that states its resolution.
func (p Picture) PNG(dpi int) ([]byte, error) {
	var out bytes.Buffer
	if err := png.Encode(&out, p.Image(dpi)); err != nil {
		return nil, err
	}
	const afterHeader = 33 // the signature and the IHDR chunk
	return slices.Insert(out.Bytes(), afterHeader, resolutionChunk(dpi)...), nil
}

func resolutionChunk(dpi int) []byte {
	const metresPerInch, inMetres = 0.0254, 1
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(float64(dpi)/metresPerInch)))
	body := slices.Concat([]byte("pHYs"), perMetre, perMetre, []byte{inMetres})
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-len("pHYs"))), body...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(body))
}

// GIF returns frames of one size as a looping animation that rests on the last.
func GIF(frames []*image.Paletted, delay time.Duration) ([]byte, error) {
	const tick, longest = 10 * time.Millisecond, math.MaxUint16 / 2
	ticks := int(min(max(delay/tick, 2), longest))
	animation := gif.GIF{Image: frames, Delay: slices.Repeat([]int{ticks}, len(frames))}
	animation.Delay[len(frames)-1] *= 2
	var out bytes.Buffer
	err := gif.EncodeAll(&out, &animation)
	return out.Bytes(), err
}

// rasterCanvas replaces what vgimg blurs by resampling: text and images.
type rasterCanvas struct {
	*vgimg.Canvas
	context *gg.Context
	pixels  *image.RGBA
	buffer  sfnt.Buffer
}

// FillString fills the outlines of the text's glyphs.
func (c *rasterCanvas) FillString(face font.Face, at vg.Point, text string) {
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size.Dots(c.DPI()) / float64(em)
	x, y := at.X.Dots(c.DPI()), math.Round(at.Y.Dots(c.DPI()))
	for _, r := range text {
		// An error leaves the index, the outline or the advance empty, which draws nothing.
		glyph, _ := face.Face.GlyphIndex(&c.buffer, r)
		outline, _ := face.Face.LoadGlyph(&c.buffer, glyph, em, nil)
		c.trace(outline, x, y, scale)
		advance, _ := face.Face.GlyphAdvance(&c.buffer, glyph, em, 0)
		x += scale * float64(advance)
		c.context.Fill()
	}
}

func (c *rasterCanvas) trace(outline sfnt.Segments, originX, originY, scale float64) {
	for _, segment := range outline {
		var x, y [3]float64
		for k, p := range segment.Args {
			x[k], y[k] = originX+scale*float64(p.X), originY-scale*float64(p.Y)
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			c.context.MoveTo(x[0], y[0])
		case sfnt.SegmentOpLineTo:
			c.context.LineTo(x[0], y[0])
		case sfnt.SegmentOpQuadTo:
			c.context.QuadraticTo(x[0], y[0], x[1], y[1])
		case sfnt.SegmentOpCubeTo:
			c.context.CubicTo(x[0], y[0], x[1], y[1], x[2], y[2])
		}
	}
}

// DrawImage draws an upright image with sharp edges between its pixels.
func (c *rasterCanvas) DrawImage(area vg.Rectangle, cells image.Image) {
	pixel := func(p vg.Point) image.Point {
		x, y := c.context.TransformPoint(p.X.Dots(c.DPI()), p.Y.Dots(c.DPI()))
		return image.Pt(int(math.Round(x)), int(math.Round(y)))
	}
	target := image.Rectangle{Min: pixel(area.Min), Max: pixel(area.Max)}.Canon()
	imagedraw.Draw(c.pixels, target, resized(cells, target.Dx(), target.Dy()), image.Point{}, imagedraw.Over)
}

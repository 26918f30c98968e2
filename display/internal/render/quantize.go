package render

import (
	"cmp"
	"encoding/binary"
	"image"
	"image/color"
	"math"
	"slices"
)

const paletteSize = 256

// shade is one exact colour of an image.
type shade struct {
	pixel    uint32
	count    int
	index    uint8 // of the nearest colour in the palette
	distance int   // squared, to that colour
}

// quantize reduces an opaque image to a palette, which makes its file several
// times smaller and quicker to compress. Large flat areas keep their exact colours.
func quantize(full *image.RGBA) *image.Paletted {
	var shades []shade
	known := map[uint32]int{}
	eachRun(full, func(pixel uint32, from, to int) {
		k, ok := known[pixel]
		if !ok {
			k, known[pixel] = len(shades), len(shades)
			shades = append(shades, shade{pixel: pixel, distance: math.MaxInt32})
		}
		shades[k].count += to - from
	})
	reduced := image.NewPaletted(full.Rect, choosePalette(shades))
	eachRun(full, func(pixel uint32, from, to int) {
		index := shades[known[pixel]].index
		for k := from; k < to; k++ {
			reduced.Pix[k] = index
		}
	})
	return reduced
}

// eachRun visits each stretch of equal pixels.
func eachRun(full *image.RGBA, visit func(pixel uint32, from, to int)) {
	at := func(k int) uint32 { return binary.LittleEndian.Uint32(full.Pix[4*k:]) }
	for from, count := 0, len(full.Pix)/4; from < count; {
		pixel, to := at(from), from+1
		for to < count && at(to) == pixel {
			to++
		}
		visit(pixel, from, to)
		from = to
	}
}

// choosePalette keeps adding the shade whose pixels are worst served so far,
// until no error can be seen.
func choosePalette(shades []shade) color.Palette {
	const unseen, flatArea = 3 * 5 * 5, 2000
	loss := func(s *shade) int64 {
		if s.distance <= unseen && s.count < flatArea {
			return 0
		}
		return int64(s.count) * int64(s.distance)
	}
	var palette color.Palette
	worst := slices.MaxFunc(shades, func(a, b shade) int { return cmp.Compare(a.count, b.count) }).pixel
	for worstLoss := int64(1); worstLoss > 0 && len(palette) < paletteSize; {
		added := worst
		worstLoss = 0
		for k := range shades {
			s := &shades[k]
			if distance := squaredDistance(s.pixel, added); distance < s.distance {
				s.distance, s.index = distance, uint8(len(palette))
			}
			if loss(s) > worstLoss {
				worst, worstLoss = s.pixel, loss(s)
			}
		}
		palette = append(palette, color.RGBA{uint8(added), uint8(added >> 8), uint8(added >> 16), math.MaxUint8})
	}
	return palette
}

func squaredDistance(a, b uint32) int {
	red, green, blue := int(uint8(a))-int(uint8(b)), int(uint8(a>>8))-int(uint8(b>>8)), int(uint8(a>>16))-int(uint8(b>>16))
	return red*red + green*green + blue*blue
}

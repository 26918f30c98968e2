package display

import (
	"encoding/base64"
	"fmt"
	"html"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/nlptr-go/nlptr/display/internal/markup"
)

// cssDPI is the number of CSS pixels in an inch.
const cssDPI = 96

func cssWidth(f *Figure) int { return int(math.Round(float64(f.Width / vg.Inch * cssDPI))) }

func (f *Figure) html() string {
	png, err := f.PNG()
	if err != nil {
		return failure{err}.html()
	}
	return "<p>" + imageTag(dataURL("image/png", png), f.String(), cssWidth(f)) + "</p>\n"
}

func (a *Animation) html() string {
	gif, err := a.GIF()
	if err != nil {
		return failure{err}.html()
	}
	return "<p>" + imageTag(dataURL("image/gif", gif), a.String(), cssWidth(a.Frames[0])) + "</p>\n"
}

func dataURL(mime string, content []byte) string {
	return "data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(content)
}

func imageTag(source, description string, width int) string {
	return fmt.Sprintf(`<img src="%s" alt="%s" width="%d" style="max-width:100%%;height:auto">`,
		source, html.EscapeString(markup.Line(description)), width)
}

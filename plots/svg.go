package plots

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas tells the viewer each text's width. The viewer may use another font, and the pieces of a label would then overlap.
type svgCanvas struct {
	*vgsvg.Canvas
	// widths is 0 for a text that our fonts cannot measure.
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	text = strings.TrimRight(text, " ")
	width := face.Width(text)
	if strings.ContainsFunc(text, func(char rune) bool { return !canDraw(face.Face, char) }) {
		width = 0
	}
	c.widths = append(c.widths, width)
	c.Canvas.FillString(face, at, text)
}

var (
	svgText = regexp.MustCompile(`<text `)
	svgFont = regexp.MustCompile(`style="font-family:(Liberation|DejaVu) Sans`)
)

func (c *svgCanvas) writeTo(out *bytes.Buffer) error {
	var plain bytes.Buffer
	_, err := c.WriteTo(&plain)
	next := 0
	measured := svgText.ReplaceAllFunc(plain.Bytes(), func(tag []byte) []byte {
		if next++; c.widths[next-1] == 0 {
			return tag
		}
		return fmt.Appendf(nil, `%stextLength="%.2f" lengthAdjust="spacingAndGlyphs" `, tag, c.widths[next-1])
	})
	// Few machines have Liberation Sans, but these have its metrics.
	out.Write(svgFont.ReplaceAll(measured, []byte("$0,Arial,Helvetica,sans-serif")))
	return err
}

package plots

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"math"
	"strconv"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas is a [vg.Canvas] whose text can be searched and whose fonts are embedded in part.
// gonum's own PDF canvas garbles all but ASCII, and has no italics.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
	fonts  map[*opentype.Font]string
	images int
	// translucent is set by the first such colour. Until then the file has no transparency, which some printers refuse.
	translucent bool
	// noLine holds, for each Push, whether the line's width is zero. PDF would draw such a line.
	noLine []bool
}

func newPDFCanvas(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetCatalogSort(true)
	doc.AddPage()
	c := &pdfCanvas{doc: doc, height: height, fonts: map[*opentype.Font]string{}, noLine: []bool{false}}
	c.write("1 j") // round joins, since a mitre would lengthen a spike
	vg.Initialize(c)
	return c
}

// write adds PDF's own operators, which count from the bottom left as vg does.
func (c *pdfCanvas) write(format string, values ...any) {
	c.doc.RawWriteStr(fmt.Sprintf(format, values...))
}

func (c *pdfCanvas) SetLineWidth(width vg.Length) {
	c.noLine[len(c.noLine)-1] = width <= 0
	c.write("%.3f w", max(width, 0))
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.write("%.3f %.3f d", pattern, offset)
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	rgb := straightColour(colour)
	c.write("%.3f %.3f %.3f rg %.3[1]f %.3f %.3f RG", float64(rgb.R)/255, float64(rgb.G)/255, float64(rgb.B)/255)
	if c.translucent = c.translucent || rgb.A < 255; c.translucent {
		c.doc.SetAlpha(float64(rgb.A)/255, "Normal")
	}
}

// straightColour undoes the multiplication by opacity. To vg, nil is black.
func straightColour(colour color.Color) color.NRGBA {
	if colour == nil {
		colour = color.Black
	}
	return color.NRGBAModel.Convert(colour).(color.NRGBA)
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.write("%.6f %.6f %.6f %.6f 0 0 cm", cos, sin, -sin, cos)
}

func (c *pdfCanvas) Translate(by vg.Point) { c.write("1 0 0 1 %.3f %.3f cm", by.X, by.Y) }

func (c *pdfCanvas) Scale(x, y float64) { c.write("%.6f 0 0 %.6f 0 0 cm", x, y) }

func (c *pdfCanvas) Push() {
	c.noLine = append(c.noLine, c.noLine[len(c.noLine)-1])
	c.write("q")
}

func (c *pdfCanvas) Pop() {
	c.noLine = c.noLine[:len(c.noLine)-1]
	c.write("Q")
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if !c.noLine[len(c.noLine)-1] {
		c.paint(path, "S")
	}
}

func (c *pdfCanvas) Fill(path vg.Path) { c.paint(path, "f") }

func (c *pdfCanvas) paint(path vg.Path, operator string) {
	var out strings.Builder
	for _, part := range simplePath(path) {
		if part.Type == vg.CloseComp {
			out.WriteString("h\n")
			continue
		}
		for _, p := range part.Control {
			fmt.Fprintf(&out, "%.2f %.2f ", p.X, p.Y)
		}
		fmt.Fprintf(&out, "%.2f %.2f %s\n", part.Pos.X, part.Pos.Y, pdfOperators[part.Type])
	}
	if out.Len() > 0 {
		c.doc.RawWriteStr(out.String() + operator)
	}
}

var pdfOperators = map[int]string{vg.MoveComp: "m", vg.LineComp: "l", vg.CurveComp: "c"}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if face.Font.Size <= 0 {
		return
	}
	if c.fonts[face.Face] == "" {
		var file bytes.Buffer
		_, err := face.Face.WriteSourceTo(nil, &file)
		c.doc.SetError(err)
		c.fonts[face.Face] = face.Name()
		c.doc.AddUTF8FontFromBytes(face.Name(), "", file.Bytes())
	}
	c.doc.SetFont(c.fonts[face.Face], "", face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), text)
}

func (c *pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	// fpdf reads only eight bits to a channel.
	plain := image.NewNRGBA(picture.Bounds())
	imagedraw.Draw(plain, plain.Rect, picture, plain.Rect.Min, imagedraw.Src)
	var file bytes.Buffer
	c.doc.SetError(png.Encode(&file, plain))
	c.images++
	name, options := strconv.Itoa(c.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.doc.RegisterImageOptionsReader(name, options, &file)
	c.doc.ImageOptions(name, area.Min.X.Points(), (c.height - area.Max.Y).Points(), area.Size().X.Points(), area.Size().Y.Points(), false, options, 0, "")
}

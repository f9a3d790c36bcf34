package plots

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/rdrls/lab/internal/atomicfile"
)

const printDPI = 300

// Save writes a drawing to a file whose name ends in .png (at 300 dpi), .svg or
// .pdf. It makes the folder if need be, and leaves the file whole or untouched.
func Save(d Drawing, path string) error {
	contents, err := render(d, strings.ToLower(filepath.Ext(path)), printDPI)
	if err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, contents)
}

// drawing lets one drawing be painted at a time: gonum's plots change as they draw.
var drawing sync.Mutex

func render(d Drawing, extension string, dpi int) (contents []byte, err error) {
	if err := check(d); err != nil {
		return nil, err
	}
	defer func() {
		if cause := recover(); cause != nil { // gonum panics on, say, a log axis through zero
			err = fmt.Errorf("the figure cannot be drawn: %v", cause)
		}
	}()
	width, height := sizeOf(d)
	paint := func(canvas vg.Canvas, asOutlines func(rune) bool) {
		const margin = 4
		drawing.Lock()
		defer drawing.Unlock()
		d.Draw(draw.Crop(draw.NewCanvas(textCanvas{canvas, asOutlines}, width, height), margin, -margin, margin, -margin))
	}
	never := func(rune) bool { return false }
	var out bytes.Buffer
	switch extension {
	case ".png":
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))
		paint(canvas, never)
		err = png.Encode(&out, canvas.Image())
	case ".svg":
		canvas := vgsvg.New(width, height)
		paint(canvas, never)
		_, err = canvas.WriteTo(&out)
		// Few machines have Liberation Sans, but these have its metrics.
		return bytes.ReplaceAll(out.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)), err
	case ".pdf":
		canvas := vgpdf.New(width, height)
		paint(pdfCanvas{canvas}, func(r rune) bool { return r > '~' }) // vgpdf garbles all but ASCII
		_, err = canvas.WriteTo(&out)
	default:
		err = fmt.Errorf("the extension is %q; it must be .png, .svg or .pdf", extension)
	}
	return out.Bytes(), err
}

// pdfCanvas undoes the darkening of translucent colours, which vgpdf takes as not premultiplied.
type pdfCanvas struct{ vg.Canvas }

func (c pdfCanvas) SetColor(colour color.Color) {
	if colour != nil {
		colour = color.RGBA(color.NRGBAModel.Convert(colour).(color.NRGBA))
	}
	c.Canvas.SetColor(colour)
}

// textCanvas makes any text safe for the canvas below it.
type textCanvas struct {
	vg.Canvas
	needsOutlines func(rune) bool
}

func (c textCanvas) FillString(face font.Face, at vg.Point, text string) {
	if text = printable(text); !strings.ContainsFunc(text, c.needsOutlines) {
		c.Canvas.FillString(face, at, text)
		return
	}
	var buffer sfnt.Buffer
	const em = 1024
	for _, r := range text {
		point := func(p fixed.Point26_6) vg.Point {
			return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / (64 * em)))
		}
		// A letter that the font lacks has index 0, which draws a box.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, index, fixed.I(em), nil)
		var path vg.Path
		var pen vg.Point
		for _, s := range segments {
			first, second, third := point(s.Args[0]), point(s.Args[1]), point(s.Args[2])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(first)
			case sfnt.SegmentOpLineTo:
				path.Line(first)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				path.CubeTo(pen.Add(first.Sub(pen).Scale(2.0/3)), second.Add(first.Sub(second).Scale(2.0/3)), second)
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(first, second, third)
			}
			pen = path[len(path)-1].Pos
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(r))
	}
}

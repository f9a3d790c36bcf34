package workbook

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// sheet holds the values that are stored, not those that are displayed.
type sheet struct {
	book *excelize.File
	name string
	rows [][]string
	// uncomputed is the first cell whose formula has no result.
	uncomputed string
}

// meaning is what a cell's format says of its number.
type meaning int

const (
	plain    meaning = iota
	date             // days since 1900 or 1904, or a time of day if below 1
	duration         // days
)

var (
	literalParts = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)
	elapsedPart  = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
)

func (s *sheet) meaningOf(styleID int) meaning {
	style, err := s.book.GetStyle(styleID)
	if err != nil {
		return plain
	}
	// The numbers are those of the formats that ECMA-376 builds in, with its East Asian and Thai ones.
	switch id, custom := style.NumFmt, style.CustomNumFmt; {
	case custom != nil && elapsedPart.MatchString(*custom), custom == nil && id == 46:
		return duration
	case custom != nil && strings.ContainsAny(literalParts.ReplaceAllString(*custom, ""), "ymdhsYMDHS"),
		custom == nil && (id >= 14 && id <= 22 || id >= 27 && id <= 36 || id == 45 || id == 47 || id >= 50 && id <= 58 || id >= 71 && id <= 81):
		return date
	}
	return plain
}

// convert writes each stored number and date as a text table would have it.
func (s *sheet) convert(comma bool) error {
	properties, err := s.book.GetWorkbookProps()
	if err != nil {
		return err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	// A program that cannot calculate stores 0 for each formula, and asks for this.
	calculation, _ := s.book.GetCalcProps()
	stale := calculation.FullCalcOnLoad != nil && *calculation.FullCalcOnLoad
	if err := s.unmerge(); err != nil {
		return err
	}
	meanings := map[int]meaning{}
	for i, row := range s.rows {
		for c, text := range row {
			place, _ := excelize.CoordinatesToCellName(c+1, i+1)
			kind, err := s.book.GetCellType(s.name, place)
			if err != nil {
				return err
			}
			if s.uncomputed == "" && (text == "" && kind != excelize.CellTypeFormula || stale && text == "0") {
				if formula, _ := s.book.GetCellFormula(s.name, place); formula != "" {
					s.uncomputed = place
				}
			}
			value, notNumber := strconv.ParseFloat(text, 64)
			if notNumber != nil || kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset {
				continue
			}
			style, err := s.book.GetCellStyle(s.name, place)
			if err != nil {
				return err
			}
			if _, known := meanings[style]; !known {
				meanings[style] = s.meaningOf(style)
			}
			if row[c] = spell(value, meanings[style], from1904); comma {
				row[c] = strings.Replace(row[c], ".", ",", 1)
			}
		}
	}
	s.shortenDates()
	return nil
}

// unmerge repeats a cell that is merged down a column, as pandas writes a node's name.
func (s *sheet) unmerge() error {
	merged, err := s.book.GetMergeCells(s.name, true)
	for _, block := range merged {
		first, last := block.GetStartAxis(), block.GetEndAxis()
		c, top, _ := excelize.CellNameToCoordinates(first)
		right, bottom, _ := excelize.CellNameToCoordinates(last)
		if err = s.book.UnmergeCell(s.name, first, last); err != nil || c != right || top < 1 || top > len(s.rows) || c > len(s.rows[top-1]) {
			continue
		}
		style, _ := s.book.GetCellStyle(s.name, first)
		for i := top; i < min(bottom, len(s.rows)); i++ {
			s.rows[i] = append(s.rows[i], make([]string, max(0, c-len(s.rows[i])))...)
			s.rows[i][c-1] = s.rows[top-1][c-1]
		}
		err = s.book.SetCellStyle(s.name, first, last, style)
	}
	return err
}

func spell(value float64, m meaning, from1904 bool) string {
	milliseconds := math.Round(value * 86_400_000) // a spreadsheet keeps no finer time
	switch {
	case m == duration:
		return strconv.FormatFloat(milliseconds/1000, 'f', -1, 64)
	case m == date && value >= 0 && milliseconds < 86_400_000:
		return cell.TimeOfDay.Format(milliseconds / 1000)
	case m == date && value >= 0 && value < 3e6:
		origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if from1904 {
			origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		return time.UnixMilli(origin.UnixMilli() + int64(milliseconds)).UTC().Format("2006-01-02 15:04:05.999")
	case value == math.Trunc(value) && math.Abs(value) < 1e21:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// shortenDates drops the clock from a column whose dates are all at midnight, since another column may hold it.
func (s *sheet) shortenDates() {
	const midnight = " 00:00:00"
	hasClock := map[int]bool{}
	for _, row := range s.rows {
		for c, text := range row {
			if !hasClock[c] && strings.Contains(text, ":") && !strings.HasSuffix(text, midnight) && cell.IsStamp(text) {
				hasClock[c] = true
			}
		}
	}
	for _, row := range s.rows {
		for c, text := range row {
			if !hasClock[c] {
				row[c] = strings.TrimSuffix(text, midnight)
			}
		}
	}
}

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "\t", " ")

// text returns the rows with tabs between their cells, less any margin on the left, and words that say where they were.
func (s *sheet) text() (place string, data []byte) {
	margin, width := math.MaxInt, 0
	for _, row := range s.rows {
		if first := slices.IndexFunc(row, func(text string) bool { return text != "" }); first >= 0 {
			margin, width = min(margin, first), max(width, len(row))
		}
	}
	for _, row := range s.rows {
		for c := margin; c < width && len(row) > 0; c++ {
			if c > margin {
				data = append(data, '\t')
			}
			if c >= len(row) {
				continue
			}
			text := oneLine.Replace(row[c])
			if strings.Contains(text, `"`) {
				text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
			}
			data = append(data, text...)
		}
		data = append(data, '\n')
	}
	place = " (sheet " + cell.Plain(s.name)
	if letters, err := excelize.ColumnNumberToName(margin + 1); margin > 0 && err == nil {
		place += ", from column " + letters
	}
	return place + ")", data
}

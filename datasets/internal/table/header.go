package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// start is the first rows of a file, among which the header is sought.
type start struct {
	rows   []Row
	format Format
	// numeric marks the columns that hold values, up to the last of them.
	numeric []bool
}

func (t *Table) study(lines []line, format Format) start {
	s := start{format: format}
	var body [][]string
	for _, l := range lines {
		row := Row{Line: l.number, Comment: isComment(l.text) && !t.hashedNames}
		if row.Comment {
			l.text = strings.TrimLeft(l.text, "#%/ ")
		}
		row.Cells = split(nil, l.text, t.Separator)
		s.rows = append(s.rows, row)
		if !row.Comment && slices.ContainsFunc(row.Cells, isValue) {
			body = append(body, row.Cells)
		}
	}
	body = body[len(body)/2:]
	t.usual, _ = usualWidth(body)
	for c := range t.usual {
		lead := 0
		for _, row := range body {
			if c < len(row) && isValue(row[c]) {
				lead++
			} else if c < len(row) && s.isText(row[c]) {
				lead--
			}
		}
		if lead > 0 {
			s.numeric = append(append(s.numeric, make([]bool, c-len(s.numeric))...), true)
		}
	}
	return s
}

func (s start) isText(c string) bool { return !s.format.Numbers.IsMissing(c) && !isValue(c) }

// tally counts the values and the words that a row has in the columns of values.
func (s start) tally(row Row) (values, words int) {
	for c, text := range row.Cells[:min(len(row.Cells), len(s.numeric))] {
		if s.numeric[c] && s.isText(text) {
			words++
		} else if s.numeric[c] && !s.format.Numbers.IsMissing(text) {
			values++
		}
	}
	return values, words
}

func (s start) known(row Row) int { return countIf(row.Cells, s.format.Known) }

func distinctIntegers(cells []string) bool {
	return cell.Distinct(cells) && countIf(cells, isInteger) == len(cells)
}

func isInteger(s string) bool {
	_, ok := cell.Integer(s)
	return ok
}

// numbersNodes recognises a header such as time,1,2,3 or ,0,1,2.
func (s start) numbersNodes(row Row) bool {
	cells := trimmed(row.Cells)
	if len(cells) < 2 || !s.numeric[0] {
		return false
	}
	if cells[0] == "" && !s.format.Known(cells[1]) {
		return cell.CountsUp(cells[1:])
	}
	names := slices.IndexFunc(cells, isInteger)
	return names > 0 && distinctIntegers(cells[names:]) && countIf(cells[:names], isValue) == 0 &&
		len(cells) >= len(s.numeric) && (s.known(row) > 0 || names == 1 && len(cells) > 2 && s.isText(cells[0]))
}

func (s start) isData(row Row) bool {
	values, words := s.tally(row)
	return !row.Comment && values > words && !s.numbersNodes(row)
}

var unit = regexp.MustCompile(`^([\[(].*[\])]|-|%|°.*|deg.*|m?s|sec|min|[mk]?[VAWg]|K|[hk]?Pa|Hz|dBm?|[cmk]?m|.{1,3}/.{1,3})$`)

// score rates a row as the header; 0 means that it cannot be.
func (s start) score(row Row) int {
	values, words := s.tally(row)
	names := slices.Compact(slices.Sorted(slices.Values(row.Cells)))
	filled := countIf(names, func(name string) bool { return name != "" })
	switch {
	case s.numbersNodes(row):
	case words == 0, values > 0 && s.known(row) == 0, 2*filled < len(s.numeric):
		return 0
	}
	if row.Comment {
		return 1
	}
	return 2 + 4*countIf(names, s.format.Known) + 2*filled - countIf(names, unit.MatchString)
}

// findHeader returns the index of the header, or -1, and of the first row after it that may be data.
func (s start) findHeader() (header, data int) {
	content := slices.IndexFunc(s.rows, func(row Row) bool { return !row.Comment })
	if s.format.Header == "yes" {
		return content, content + 1
	}
	// Details of an export may look like data, so a row with two known names outranks them.
	from := max(0, slices.IndexFunc(s.rows, func(row Row) bool { return s.known(row) > 1 && s.score(row) > 1 }))
	data = len(s.rows)
	if offset := slices.IndexFunc(s.rows[from:], s.isData); offset >= 0 {
		data = from + offset
	}
	header, best, rated := -1, 0, 0
	for i := data - 1; i >= 0 && rated < 3 && s.format.Header != "no"; i-- {
		if best > 1 && s.rows[i].Line+1 < s.rows[i+1].Line {
			break // a blank line ends the title
		}
		row := s.rows[i]
		if score := s.score(row); score > 1 || score == 1 && i == data-1 && len(trimmed(row.Cells)) == len(s.numeric) {
			if rated++; score > best {
				header, best = i, score
			}
		}
	}
	if header >= 0 {
		return header, header + 1
	}
	// Rows at the top that are damaged or wholly missing are data too.
	for ; data > 0 && !s.rows[data-1].Comment; data-- {
		row := s.rows[data-1]
		if _, words := s.tally(row); s.format.Header != "no" && (len(row.Cells) < len(s.numeric) && s.isText(row.Cells[0]) || words > 0 && !slices.ContainsFunc(row.Cells, isValue)) {
			break
		}
	}
	return -1, data
}

// readHeader sets the table's names and the line at which its data start.
func (t *Table) readHeader(lines []line, format Format) error {
	s := t.study(lines, format)
	if len(s.numeric) == 0 {
		return fmt.Errorf("%s has no samples, since no row holds numbers; if some do, name what sets the cells apart with --separator", t.File.Name)
	}
	header, data := s.findHeader()
	if header < 0 && format.Header == "" && data > 0 && t.Separator == '\t' {
		// A header may have been typed with spaces above rows with tabs.
		if row := &s.rows[data-1]; len(row.Cells) == 1 && !row.Comment && len(strings.Fields(row.Cells[0])) == t.usual {
			header, row.Cells = data-1, strings.Fields(row.Cells[0])
		}
	}
	if header < 0 && format.Header == "" && data+1 < len(s.rows) {
		first, next := trimmed(s.rows[data].Cells), s.rows[data+1].Cells
		if len(first) > 0 && first[0] == "" {
			first, next = first[1:], next[min(1, len(next)):]
		}
		if len(first) > 1 && distinctIntegers(first) && countIf(next, isInteger) == 0 {
			if len(first) < 3 || !cell.CountsUp(first) {
				return fmt.Errorf("%s, line %d has whole numbers, unlike the next, so it could name the nodes or be a sample; add --header yes or --header no", t.File.Name, s.rows[data].Line)
			}
			header, data = data, data+1
			t.warn(s.rows[header].Line, "was taken as the nodes' numbers; if it is a sample, add --header no")
		}
	}
	for ; header >= 0 && data < len(s.rows); data++ {
		row := s.rows[data]
		if values, words := s.tally(row); !row.Comment && (values > 0 || words == 0 || data > header+2) {
			break
		} else if !row.Comment {
			t.warn(row.Line, "has no numbers, and was passed over as part of the header")
		}
	}
	if data >= len(s.rows) {
		return fmt.Errorf("%s has no samples below its header", t.File.Name)
	}
	if above := slices.IndexFunc(s.rows[:max(header, 0)], s.isData); above >= 0 && len(s.rows[above].Cells) >= len(s.numeric) {
		t.warn(s.rows[above].Line, "has numbers, but was passed over because it is above the header")
	}
	var body [][]string
	for _, row := range s.rows[data:] {
		if !row.Comment {
			body = append(body, row.Cells)
		}
	}
	t.firstLine, t.fewest = s.rows[data].Line, len(s.numeric)
	if header >= 0 {
		t.firstLine = max(s.rows[data-1].Line+1, s.rows[header].Line+1)
		return t.name(s.rows[header], body)
	}
	for c := range filledWidth(body, t.usual) {
		t.Names = append(t.Names, strconv.Itoa(c+1))
	}
	return nil
}

// filledWidth is the number of columns, out of the first limit, up to the last that holds anything.
func filledWidth(body [][]string, limit int) (width int) {
	for _, row := range body {
		width = max(width, len(trimmed(row[:min(limit, len(row))])))
	}
	return width
}

// name lines the header up with the rows below it.
func (t *Table) name(header Row, body [][]string) error {
	t.HasHeader, t.header = true, trimmed(header.Cells)
	names := header.Cells
	if t.Separator == spaces {
		names = joinUnits(names)
	}
	width := filledWidth(body, t.usual)
	if len(names) == width-1 && len(body) > 0 {
		var firstColumn []string
		for _, row := range body {
			firstColumn = append(firstColumn, strings.Join(row[:min(1, len(row))], ""))
		}
		if t.Separator == spaces && len(joinClock(slices.Clone(body[0]))) < len(body[0]) {
			t.joinsClock, width, t.fewest = true, width-1, t.fewest-1
		} else if cell.CountsUp(firstColumn) && t.Separator != ',' {
			names = append([]string{""}, names...) // R leaves its row numbers unnamed
		}
	}
	longest := 0
	for _, row := range body {
		longest = max(longest, len(row))
	}
	if len(names) < width || len(trimmed(names)) > longest {
		return fmt.Errorf("%s, line %d names %s but the rows below have %d; give each column one name, and put quotes round any name or number that holds the separator", t.File.Name, header.Line, cell.Count(len(trimmed(names)), "column"), width)
	}
	t.Names = names[:max(width, len(trimmed(names)))]
	return nil
}

// joinUnits makes one name of two words such as time (s).
func joinUnits(words []string) (names []string) {
	for _, word := range words {
		if len(names) > 0 && word != "" && strings.IndexByte("([", word[0]) >= 0 {
			names[len(names)-1] += " " + word
		} else {
			names = append(names, word)
		}
	}
	return names
}

// joinClock makes one cell of a date and the time after it.
func joinClock(cells []string) []string {
	for c := 1; c < len(cells); c++ {
		if strings.Contains(cells[c], ":") && len(cells[c-1]) >= 6 && strings.Count(cells[c-1], "-")+strings.Count(cells[c-1], "/")+strings.Count(cells[c-1], ".") == 2 {
			cells[c-1] += " " + cells[c]
			return slices.Delete(cells, c, c+1)
		}
	}
	return cells
}

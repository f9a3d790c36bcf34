package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/input"
)

// How much of a file's start is studied.
const (
	sampleLines = 400
	sampleBytes = 1 << 20
	fewestLines = 8
)

// readStart returns the first lines that are not blank, and the separator that Excel's sep= line names, if any.
func readStart(file *input.File) (lines []line, named byte, err error) {
	r, err := openLines(file)
	if err != nil {
		return nil, 0, err
	}
	defer r.file.Close()
	size, content := 0, 0
	for content < sampleLines && len(lines) < 20*sampleLines && (size < sampleBytes || content < fewestLines) && size < 4*maxLineBytes {
		l, ok := r.next()
		if !ok {
			break
		}
		if hint := strings.Trim(l.text, `"`); l.number == 1 && len(hint) == 5 && strings.EqualFold(hint[:4], "sep=") {
			named = hint[4]
		} else if strings.Trim(l.text, " \t,;|\u00a0") != "" {
			lines, size = append(lines, l), size+len(l.text)
			if !isComment(l.text) {
				content++
			}
		}
	}
	if r.err == nil && len(lines) == 0 {
		return nil, 0, fmt.Errorf("%s is empty", file.Name)
	}
	if r.err == nil && strings.HasPrefix(strings.TrimLeft(lines[0].text, "[ "), `{"`) {
		return nil, 0, fmt.Errorf("%s is JSON, which rdrls does not read; save it as CSV", file.Name)
	}
	return lines, named, r.err
}

func parseSeparator(name string) (byte, error) {
	known := map[string]byte{"": 0, "comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": spaces, "spaces": spaces}
	if separator, ok := known[strings.ToLower(name)]; ok {
		return separator, nil
	}
	if len(name) == 1 && name != `"` {
		return name[0], nil
	}
	return 0, fmt.Errorf("--separator is %q; it must be comma, semicolon, tab, space or one character", name)
}

// laterHalf returns the lines that are surely past any title: the later half of those that are not comments.
func laterHalf(lines []line) []string {
	var texts []string
	for _, l := range lines {
		if !isComment(l.text) {
			texts = append(texts, l.text)
		}
	}
	return texts[len(texts)/2:]
}

func splitAll(texts []string, separator byte) (rows [][]string) {
	for _, s := range texts {
		rows = append(rows, split(nil, s, separator))
	}
	return rows
}

// usualWidth returns the commonest number of cells, the larger on a tie, and how many rows have it.
func usualWidth(rows [][]string) (width, count int) {
	counts := map[int]int{}
	for _, row := range rows {
		counts[len(row)]++
		if n := counts[len(row)]; n > count || n == count && len(row) > width {
			width, count = len(row), n
		}
	}
	return width, count
}

func isValue(s string) bool { return cell.IsAnyNumber(s) || cell.IsStamp(s) }

// findSeparator picks the one that leaves the most values whole. It is in doubt
// if each line is like 1,5: two whole numbers, or one with a decimal comma.
func findSeparator(lines []line) (best byte, doubt bool) {
	body := laterHalf(lines)
	body = body[max(0, len(body)-40):]
	best, most := spaces, -1
	for _, separator := range []byte("\t;|,") {
		rows, values := splitAll(body, separator), 0
		if width, _ := usualWidth(rows); width < 2 {
			continue
		}
		for _, row := range rows {
			values += countIf(row, isValue)
		}
		// Tables of names have no values, so the number of lines that are split settles a tie.
		score := values * (len(lines) + 1)
		for _, l := range lines {
			score += min(1, strings.Count(l.text, string(separator)))
		}
		if score > most {
			best, most = separator, score
		}
	}
	spaced := splitAll(body, spaces)
	width, regular := usualWidth(spaced)
	switch best {
	case '\t':
		if _, count := usualWidth(splitAll(body, '\t')); count < len(body) && regular == len(body) {
			return spaces, false // tabs pad the columns
		}
	case ',':
		separates := func(s string) bool {
			return strings.Contains(s, ",") && (!cell.IsAnyNumber(s) || strings.HasSuffix(s, ",") || s[0] == ',')
		}
		if slices.ContainsFunc(slices.Concat(spaced...), separates) || slices.ContainsFunc(body, func(s string) bool { return strings.Contains(s, `"`) }) {
			break
		}
		if width > 1 {
			return spaces, false
		}
		return best, !slices.ContainsFunc(lines, func(l line) bool { return separates(l.text) })
	case spaces:
		if width < 2 {
			return noSeparator, false
		}
	}
	return best, false
}

func countIf(cells []string, test func(string) bool) (count int) {
	for _, s := range cells {
		if test(s) {
			count++
		}
	}
	return count
}

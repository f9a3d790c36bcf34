// Package workbook turns one sheet of an .xlsx file into a text table, with a line for each of its rows.
package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/input"
	"github.com/rdrls/lab/internal/memory"
)

// Excelize holds a sheet in memory, with every empty cell to the left of a filled one.
const (
	maxUnpackedBytes = 512 << 20
	maxCells         = 10_000_000
	bytesPerCell     = 600
)

// Options says what is wanted of a workbook.
type Options struct {
	// Comma writes the stored numbers with a decimal comma, as those typed as text are.
	Comma bool
	// Numeric says that a table has numbers, which tells it from a sheet of notes.
	Numeric bool
}

// Table returns the sheet named after the file's path, or else the only one that is in use.
func Table(file *input.File, o Options) (text *input.File, warnings []string, err error) {
	defer func() { // Excelize trusts some of the indexes in a file
		if fault := recover(); fault != nil {
			err = damaged(file, fmt.Errorf("%v", fault))
		}
	}()
	book, err := open(file)
	if err != nil {
		return nil, nil, err
	}
	defer book.Close()
	s, err := choose(book, file, o.Numeric)
	if err != nil {
		return nil, nil, err
	}
	if err := s.convert(o.Comma); err != nil {
		return nil, nil, damaged(file, err)
	}
	name, data := s.text()
	text = input.FromText(file.Name+name, data)
	if s.uncomputed != "" {
		warnings = []string{fmt.Sprintf("%s has formulas with no stored result, as in cell %s; open it in a spreadsheet program, recalculate it and save it", text.Name, s.uncomputed)}
	}
	return text, warnings, nil
}

// Sheets names a workbook's sheets.
func Sheets(file *input.File) (names []string, err error) {
	book, err := open(file)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	for _, name := range book.GetSheetList() {
		names = append(names, cell.Plain(name))
	}
	return names, nil
}

func damaged(file *input.File, err error) error {
	return fmt.Errorf("%s is damaged or is not an .xlsx workbook (%w); save it again, or save the sheet as CSV", file.Name, err)
}

func open(file *input.File) (*excelize.File, error) {
	r, err := file.Bytes()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	archive, err := zip.NewReader(r, file.Size)
	if err != nil {
		return nil, damaged(file, err)
	}
	if err := checkSize(archive); err != nil {
		return nil, fmt.Errorf("%s: %w; save the sheet as CSV", file.Name, err)
	}
	// With equal limits, Excelize makes no temporary files.
	book, err := excelize.OpenReader(r, excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return nil, damaged(file, err)
	}
	return book, nil
}

func checkSize(archive *zip.Reader) error {
	unpacked := 0.0
	for _, member := range archive.File {
		unpacked += float64(member.UncompressedSize64)
	}
	if unpacked > maxUnpackedBytes {
		return fmt.Errorf("it unpacks to more than the limit of %d MB", maxUnpackedBytes>>20)
	}
	cells := 0
	for _, member := range archive.File {
		if 4*unpacked < memory.Limit() && strings.Contains(member.Name, "worksheets") {
			count, err := countCells(member)
			if cells += count; err != nil {
				return err
			}
		}
	}
	if cells > maxCells {
		return fmt.Errorf("it is over the limit of %d cells", maxCells)
	}
	if need := 4*unpacked + bytesPerCell*float64(cells); need >= memory.Limit() {
		return fmt.Errorf("reading it needs about %.3g GB of memory, and %.3g GB is allowed", need/1e9, memory.Limit()/1e9)
	}
	return nil
}

var cellPlace = regexp.MustCompile(`\sr=["']([A-Za-z]{1,3})\d`)

// countCells adds up the widths of a sheet's rows, from the place of the last cell in each.
func countCells(member *zip.File) (count int, err error) {
	r, err := member.Open()
	if err != nil {
		return 0, err
	}
	defer r.Close()
	data, err := io.ReadAll(r)
	for row := range bytes.SplitSeq(data, []byte("row>")) {
		width := 0
		if match := cellPlace.FindSubmatch(row[max(0, bytes.LastIndex(row, []byte(" r="))):]); match != nil {
			width, _ = excelize.ColumnNameToNumber(string(match[1]))
		}
		count += max(width, bytes.Count(row, []byte("c>")))
	}
	return count, err
}

// likeness is 2 for a sheet that surely holds a table, 1 for one that may hold only notes, and 0 for an empty one.
func likeness(rows [][]string, numeric bool) (rank int) {
	full := 0
	for _, row := range rows {
		if len(row) > 0 {
			rank = 1
		}
		if numeric && slices.ContainsFunc(row, cell.IsAnyNumber) || !numeric && len(row) > 1 {
			if full++; full == 2 {
				return 2
			}
		}
	}
	return rank
}

func choose(book *excelize.File, file *input.File, numeric bool) (*sheet, error) {
	names := book.GetSheetList()
	if file.Pick != "" {
		at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, file.Pick) })
		if at < 0 {
			return nil, fmt.Errorf("%s has no sheet %s; its sheets are %s", file.Name, cell.Quote(file.Pick), cell.List(names))
		}
		names = names[at : at+1]
	}
	var chosen *sheet
	var used []string
	best := 1
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible && file.Pick == "" {
			continue
		}
		rows, err := book.GetRows(name)
		if err != nil {
			return nil, damaged(file, err)
		}
		if rank := likeness(rows, numeric); rank > best {
			chosen, used, best = &sheet{book: book, name: name, rows: rows}, []string{name}, rank
		} else if rank == best {
			chosen, used = cmp.Or(chosen, &sheet{book: book, name: name, rows: rows}), append(used, name)
		}
	}
	switch len(used) {
	case 0:
		return nil, fmt.Errorf("%s has no table in the sheets %s", file.Name, cell.List(names))
	case 1:
		return chosen, nil
	}
	return nil, fmt.Errorf("%s has tables in the sheets %s; name one after the path, as in %s", file.Name, cell.List(used), cell.Quote(file.Name+":"+used[0]))
}

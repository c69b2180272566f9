package table

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/proviso/proviso/reasoner/facts"
)

// ReadWorkbook returns the facts of every sheet of an .xlsx file, hidden ones
// too, with cells as Excel shows them. A fact's source has its sheet and row. The workbook
// may unpack to at most maxBytes.
func ReadWorkbook(file string, raw []byte, maxBytes int64) ([]facts.Fact, []facts.Notice, error) {
	whole := facts.Source{File: file}
	// With both limits equal, nothing is unpacked to disk.
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: maxBytes,
		UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, nil, facts.Errorf(whole,
			"cannot open the workbook: %v; save it as .xlsx without a password, or as CSV", err)
	}
	defer func() { _ = book.Close() }() // it only removes files on disk
	var (
		all     []facts.Fact
		notices []facts.Notice
		faults  []error
		tables  int
	)
	for _, name := range book.GetSheetList() {
		sheet := facts.Source{File: file, Sheet: name}
		rows, err := sheetRows(book, name, maxBytes)
		if err != nil && strings.HasSuffix(err.Error(), "is not a worksheet") {
			continue // a chart, which the library tells in no other way
		} else if err != nil {
			faults = append(faults, facts.Errorf(sheet,
				"cannot read the sheet: %v; save it from a spreadsheet program, or as CSV", err))
			continue
		}
		list, more, err := readSheet(sheet, rows)
		if errors.Is(err, ErrUnrecognised) {
			if len(rows) > 0 {
				notices = append(notices, facts.Notice{Source: sheet, Message: "not read: " + err.Error()})
			}
			continue
		}
		tables++
		all = append(all, list...)
		notices = append(notices, more...)
		faults = append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, nil, err
	}
	if tables == 0 {
		return nil, nil, ErrUnrecognised
	}
	return all, notices, nil
}

// cellBytes is the memory that an empty cell takes. A few bytes of a sheet can
// name a far cell, so those before it count against the limit.
const cellBytes = 16

var errTooManyCells = errors.New("it has more cells than the limit on file size allows")

func sheetRows(book *excelize.File, name string, budget int64) ([][]string, error) {
	iterator, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	for iterator.Next() {
		cells, err := iterator.Columns()
		if err != nil {
			return nil, err
		}
		budget -= cellBytes * int64(1+len(cells))
		if budget < 0 {
			return nil, errTooManyCells
		}
		rows = append(rows, cells)
	}
	if err := errors.Join(iterator.Error(), iterator.Close()); err != nil {
		return nil, err
	}
	if err := checkFormulas(book, name, rows); err != nil {
		return nil, err
	}
	return rows, fillMerged(book, name, rows, budget)
}

// checkFormulas refuses a formula that a program wrote without its value. It
// would pass for an empty cell, which drops a row or lifts its namespace.
func checkFormulas(book *excelize.File, name string, rows [][]string) error {
	for y, cells := range rows {
		for x, cell := range cells {
			if cell != "" {
				continue
			}
			at, err := excelize.CoordinatesToCellName(x+1, y+1)
			if err != nil {
				return err
			}
			if formula, err := book.GetCellFormula(name, at); err != nil {
				return err
			} else if formula == "" {
				continue
			}
			// A formula that was computed to be empty is marked as text.
			if kind, err := book.GetCellType(name, at); err != nil || kind != excelize.CellTypeFormula {
				return fmt.Errorf("the formula in %s has never been computed", at)
			}
		}
	}
	return nil
}

// fillMerged copies the value of cells that are merged downwards into each of
// their rows, as a reader of the sheet sees it.
func fillMerged(book *excelize.File, name string, rows [][]string, budget int64) error {
	merged, err := book.GetMergeCells(name, true)
	if err != nil {
		return err
	}
	for _, area := range merged {
		x, top, err1 := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, err2 := excelize.CellNameToCoordinates(area.GetEndAxis())
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		for y := top; y < min(bottom, len(rows)); y++ {
			missing := max(x-len(rows[y]), 0)
			budget -= cellBytes * int64(1+missing)
			if budget < 0 {
				return errTooManyCells
			}
			rows[y] = append(rows[y], make([]string, missing)...)
			if x <= len(rows[top-1]) {
				rows[y][x-1] = rows[top-1][x-1]
			}
		}
	}
	return nil
}

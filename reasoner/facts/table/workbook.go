package table

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// ReadWorkbook returns the facts of every sheet of an .xlsx file, hidden ones
// too, with cells as Excel shows them. A fact's line is its row. The workbook
// may unpack to at most maxBytes.
func ReadWorkbook(file string, raw []byte, maxBytes int64) ([]facts.Fact, []facts.Notice, error) {
	whole := facts.Source{File: file}
	// With both limits equal, nothing is unpacked to disk.
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, nil, facts.Errorf(whole, "cannot open the workbook: %v; save it as .xlsx without a password, or as CSV", err)
	}
	defer func() { _ = book.Close() }() // it only removes files on disk
	var (
		all     []facts.Fact
		notices []facts.Notice
		faults  []error
		tables  int
	)
	for _, name := range book.GetSheetList() {
		rows, err := sheetRows(book, name, maxBytes)
		if err != nil {
			faults = append(faults, facts.Errorf(whole, "cannot read the sheet %q: %v; save it as CSV", name, err))
			continue
		}
		filled := len(rows) > 0
		r := findHeader(file, func() (next row, _ error) {
			if len(rows) > 0 {
				next, rows = rows[0], rows[1:]
			}
			return next, nil
		})
		if r == nil {
			if filled {
				notices = append(notices, facts.Notice{Source: whole, Message: fmt.Sprintf("the sheet %q is not read: %v", name, ErrUnrecognised)})
			}
			continue
		}
		r.sheet, tables = fmt.Sprintf("sheet %q: ", name), tables+1
		list, more, err := r.readRows()
		all, notices, faults = append(all, list...), append(notices, more...), append(faults, err)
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

func sheetRows(book *excelize.File, name string, budget int64) ([]row, error) {
	iterator, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	var rows []row
	for iterator.Next() {
		cells, err := iterator.Columns()
		if err != nil {
			return nil, err
		}
		if budget -= cellBytes * int64(1+len(cells)); budget < 0 {
			return nil, errTooManyCells
		}
		for i, cell := range cells {
			cells[i] = text.Name(trim(cell))
		}
		rows = append(rows, row{line: len(rows) + 1, cells: cells})
	}
	if err := errors.Join(iterator.Error(), iterator.Close()); err != nil {
		return nil, err
	}
	return rows, fillMerged(book, name, rows, budget)
}

// fillMerged copies the value of cells that are merged downwards into each of
// their rows, as a reader of the sheet sees it.
func fillMerged(book *excelize.File, name string, rows []row, budget int64) error {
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
			missing := max(x-len(rows[y].cells), 0)
			if budget -= cellBytes * int64(1+missing); budget < 0 {
				return errTooManyCells
			}
			rows[y].cells = append(rows[y].cells, make([]string, missing)...)
			rows[y].cells[x-1] = rows[top-1].cell(x - 1)
		}
	}
	return nil
}

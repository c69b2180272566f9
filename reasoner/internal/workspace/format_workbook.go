package workspace

import (
	"bytes"

	"github.com/proviso/proviso/reasoner/facts/table"
)

// isWorkbook takes any zip archive. It leaves a Git LFS pointer to the decoder of text, which explains it.
func isWorkbook(f *file, raw []byte) bool {
	zipped := bytes.HasPrefix(raw, []byte("PK\x03\x04"))
	lfsPointer := bytes.HasPrefix(raw, []byte("version "))
	return zipped || f.kind == workbookFile && !lfsPointer
}

func readWorkbook(f *file, limits Limits) (err error) {
	// The library trusts the indexes in a workbook, which anyone can have written.
	defer func() {
		if recover() != nil {
			err = f.errorf("the workbook is damaged; open it and save it again, or save it as CSV")
		}
	}()
	f.facts, f.notices, err = table.ReadWorkbook(f.Name, f.raw, limits.FileBytes)
	return err
}

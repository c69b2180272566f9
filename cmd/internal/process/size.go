package process

import (
	"errors"
	"strconv"
	"strings"
)

// Size is a number of bytes, as the value of a flag.
type Size int64

// String writes the size in the largest unit that divides it.
func (s Size) String() string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for s > 0 && s%1024 == 0 && len(units) > 1 {
		s /= 1024
		units = units[1:]
	}
	return strconv.FormatInt(int64(s), 10) + units[0]
}

// Set reads a size such as 512MiB, 1.5G or 4096. Every unit is a power of 1024.
func (s *Size) Set(text string) error {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	scale := int64(1)
	for i, unit := range []string{"K", "M", "G", "T"} {
		if rest, ok := strings.CutSuffix(number, unit); ok {
			number = rest
			scale = 1 << (10 * (i + 1))
			break
		}
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	n *= float64(scale)
	if err == nil && n >= 1 && n <= 1<<60 {
		*s = Size(n)
		return nil
	}
	return errors.New("write a size above zero, such as 512MiB or 8GiB")
}

// Type names the sort of value for help.
func (*Size) Type() string { return "size" }

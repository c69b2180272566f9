package request

import (
	"fmt"
	"time"
)

// Time reads an instant in RFC 3339, or a date, which stands for the start of that day in UTC.
func Time(spelled string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339Nano, time.DateOnly} {
		// A policy's clock counts nanoseconds since 1970 in 64 bits.
		if at, err := time.Parse(layout, spelled); err == nil && time.Unix(0, at.UnixNano()).Equal(at) {
			return at, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is no time; write a date (2027-01-04) or an instant (2027-01-04T09:30:00Z) "+
		"before the year 2262", spelled)
}

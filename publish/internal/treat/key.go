package treat

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/values/dict"
)

// Key is the secret behind pseudonyms and date shifts. Printing it shows nothing. The zero value is no key.
type Key struct{ sign func(message string) []byte }

// ShortestKey is the fewest bytes of a key: 128 bits, if they are hexadecimal digits.
const ShortestKey = 32

// NewKey takes a secret, without the white space around it, as the key. It reports whether that is strong enough.
func NewKey(secret []byte) (Key, bool) {
	const fewestDifferentBytes = 4
	secret = bytes.Clone(bytes.TrimSpace(secret))
	if len(secret) < ShortestKey || len(slices.Compact(slices.Sorted(slices.Values(secret)))) < fewestDifferentBytes {
		return Key{}, false
	}

	return Key{func(message string) []byte {
		mac := hmac.New(sha256.New, secret)
		_, _ = io.WriteString(mac, message) // a hash cannot fail
		return mac.Sum(nil)
	}}, true
}

// IsZero reports whether there is no key.
func (k Key) IsZero() bool { return k.sign == nil }

// pseudonyms are the first 128 bits of the HMAC of each value, in hexadecimal.
func (k Key) pseudonyms(column *ingest.Column) *ingest.Column {
	return asText(column, func(code uint32) string {
		return hex.EncodeToString(k.sign(column.Codebook.Key(column.Values[code]))[:16])
	})
}

// offset is never 0. No value holds a zero byte, so no pseudonym tells it.
func (k Key) offset(person string, most int) int {
	days := int(binary.BigEndian.Uint64(k.sign("\x00shift\x00"+person))%uint64(2*most)) - most
	if days >= 0 {
		days++
	}
	return days
}

var timeOfDay = regexp.MustCompile(`[T ]\d{1,2}:\d\d.*$`)

// shift moves each date by its person's offset, and writes it as YYYY-MM-DD with its time of day, if it has one.
// A partial date moves with its middle day, and keeps its precision.
func (k Key) shift(column, person *ingest.Column, most int) (*ingest.Column, error) {
	s, err := scaleFor(column, "a shift", dates)
	if err != nil {
		return nil, err
	}
	offsets := make([]int, len(person.Values))
	for code := range offsets {
		offsets[code] = k.offset(person.Codebook.Key(person.Text(uint32(code))), most)
	}

	// For each value: its day, how many characters of YYYY-MM-DD it has, and what follows them.
	days := make([]time.Time, len(column.Values))
	lengths := make([]int, len(column.Values))
	rests := make([]string, len(column.Values))
	for code, place := range s.Places {
		if !place.OnScale {
			rests[code] = unread(column, uint32(code))
			continue
		}
		days[code] = s.Time((place.Low + place.High) / 2)
		lengths[code] = min(len(time.DateOnly), len(s.PlainOf(uint32(code))))
		rests[code] = timeOfDay.FindString(column.Values[code])
	}

	var values dict.Strings
	codes := make([]uint32, len(column.Codes))
	for row, code := range column.Codes {
		day := days[code].AddDate(0, 0, offsets[person.Codes[row]]).Format(time.DateOnly)
		codes[row] = values.Add(day[:lengths[code]] + rests[code])
	}
	return column.With(values.Values, codes), nil
}

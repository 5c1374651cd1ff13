package parquetfile

import (
	"encoding/base64"
	"testing"
	"time"

	"github.com/kithdata/kith/internal/testenv"
)

// FuzzZones reads any bytes as a schema, and writes any instant in the zones that it finds.
func FuzzZones(f *testing.F) {
	metadata, err := zoneMetadata([]Column{{Name: "a", Storage: "timestamp(us,Europe/Berlin)"}, {Name: "b"}})
	testenv.Check(f, err)
	if zones := zonesOf(metadata.Values()[0]); len(zones) != 1 || zones["a"] != "Europe/Berlin" {
		f.Fatalf("the zones are %v", zones)
	}

	schema, _ := base64.StdEncoding.DecodeString(metadata.Values()[0])
	f.Add(schema, int32(1603585800)) // 02:30, which came twice
	f.Add(schema, int32(1603589400))

	f.Fuzz(func(t *testing.T, schema []byte, seconds int32) {
		for _, zone := range zonesOf(base64.StdEncoding.EncodeToString(schema)) {
			location, err := locationOf(zone)
			if err != nil {
				continue
			}

			at := time.Unix(int64(seconds), 0)
			text := string(appendInZone(nil, at, location))
			if back, err := parseInZone(text, location); err != nil || !back.Equal(at) {
				t.Fatalf("%v in %s is %q, and comes back as %v, %v", at, zone, text, back, err)
			}
		}
	})
}

func TestSkippedTimeBecomesTheInstantOfTheSkip(t *testing.T) {
	for zone, day := range map[string]string{"America/New_York": "2023-03-12", "Europe/Berlin": "2023-03-26"} {
		location, err := locationOf(zone)
		testenv.Check(t, err)

		at, err := parseInZone(day+" 02:29:00", location)
		if got := string(appendInZone(nil, at, location)); err != nil || got != day+" 03:00:00" {
			t.Errorf("in %s it is %s, %v", zone, got, err)
		}
	}
}

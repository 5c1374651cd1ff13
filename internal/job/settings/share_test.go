package settings

import "testing"

func TestSharesMayBePercentages(t *testing.T) {
	for _, text := range []string{"0.09", "9%", "9 %"} {
		s := New("release")
		for _, setting := range [][2]string{{"k", "2"}, {"max-risk", text}, {"max-suppressed", text}} {
			if err := s.Set(setting[0], setting[1]); err != nil {
				t.Fatal(err)
			}
		}
		options, err := s.Release.asSearch()
		if err != nil {
			t.Fatal(err)
		}
		if s.Release.MaxRisk != 0.09 || *options.MaxSuppressed != 0.09 {
			t.Errorf("%q gives %g and %g, not 0.09", text, s.Release.MaxRisk, *options.MaxSuppressed)
		}
	}
	if err := New("release").Set("l", "9%"); err == nil {
		t.Error("--l is no share, but took a percentage")
	}
}

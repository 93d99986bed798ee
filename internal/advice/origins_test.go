package advice

import (
	"testing"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

func TestOfAYearOfDailyFilesOnlyThoseAroundTheCasesAreRead(t *testing.T) {
	first := payment.Date(2026, 1, 1)
	days := first.Add(200).Around(2)
	for want, headers := range map[int][]string{days.Len() + 2: {"Type"}, 0: nil} {
		var origins []*origin
		read := 0
		for i := range 365 {
			day := first.Add(i)
			origins = append(origins, &origin{headers: headers, top: day, read: func(func(intake.Unused) error) (intake.Reading, error) {
				read++
				return intake.Reading{Span: day.Around(0)}, nil
			}})
		}
		if err := readAround(origins, days, newTally(cases{}, days)); err != nil || read != want {
			t.Errorf("with the unused columns %q, %d files were read, want %d: %v", headers, read, want, err)
		}
	}
}

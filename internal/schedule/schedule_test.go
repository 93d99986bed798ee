package schedule

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func parse(t *testing.T, line, zoneName string) (Schedule, *time.Location) {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Parse(line, zone)
	if err != nil {
		t.Fatal(err)
	}
	return s, zone
}

func TestEachNightComesOnceThroughBothClockChanges(t *testing.T) {
	// Santiago changes at midnight, and Lord Howe by half an hour.
	for _, zoneName := range []string{"America/Chicago", "Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"} {
		for _, line := range []string{"30 2 * * *", "30 1 * * *", "0 2 * * *", "15 0 * * *", "30 23 * * *", "30 6 * * *"} {
			s, zone := parse(t, line, zoneName)
			at := time.Date(2025, 12, 31, 23, 59, 0, 0, zone)
			for day := range 365 {
				due := s.Next(at)
				if want := time.Date(2026, 1, 1+day, 12, 0, 0, 0, zone); due.In(zone).YearDay() != want.YearDay() {
					t.Fatalf("%s in %s: after %s came %s", line, zoneName, at.In(zone), due.In(zone))
				}
				// Asking again a moment before, or at any time in the hours after, changes nothing.
				if again := s.Next(due.Add(-time.Second)); !again.Equal(due) || !s.Last(due.Add(65*time.Minute)).Equal(due) {
					t.Fatalf("%s in %s: %s is not stable", line, zoneName, due.In(zone))
				}
				at = due
			}
		}
	}
}

func TestASkippedTimeRunsWhenItWouldHaveCome(t *testing.T) {
	s, zone := parse(t, "30 2 * * *", "America/Chicago")
	if got := s.Next(time.Date(2026, 3, 8, 0, 0, 0, 0, zone)).In(zone).Format("Jan 2 15:04 MST"); got != "Mar 8 03:30 CDT" {
		t.Errorf("got %s", got)
	}
}

func TestBadLines(t *testing.T) {
	for _, line := range []string{"", "61 6 * * *", "daily", "0 0 30 2 *", "TZ=UTC", "CRON_TZ=UTC 30 6 * * *"} {
		if _, err := Parse(line, time.UTC); err == nil {
			t.Errorf("%q was accepted", line)
		}
	}
}

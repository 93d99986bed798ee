// Package schedule says when the nightly run is due, by the wall clock of the business.
package schedule

import (
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Schedule is a cron line in a time zone.
type Schedule struct {
	line cron.Schedule
	zone *time.Location
}

// Parse reads five cron fields, or a word such as @daily.
func Parse(line string, zone *time.Location) (Schedule, error) {
	if strings.Contains(line, "TZ=") {
		return Schedule{}, fmt.Errorf("%q names a time zone; set timezone instead", line)
	}
	parsed, err := cron.ParseStandard(line)
	if err != nil {
		return Schedule{}, fmt.Errorf("%q is not a cron line such as \"30 6 * * *\": %w", line, err)
	}
	if parsed.Next(time.Unix(0, 0).UTC()).IsZero() {
		return Schedule{}, fmt.Errorf("%q never comes", line)
	}
	return Schedule{parsed, zone}, nil
}

// Next is the first due time after t.
//
// In a zone with daylight saving, cron would skip 02:30 in spring and run 01:30
// twice in autumn. So it is given wall-clock readings dressed as UTC, where each
// comes exactly once, and they are turned into instants afterward.
func (s Schedule) Next(t time.Time) time.Time {
	if every, ok := s.line.(cron.ConstantDelaySchedule); ok {
		return every.Next(t)
	}
	// Starting early finds a reading that spring has pushed later.
	for reading := wall(t.In(s.zone)).Add(-longestShift); ; {
		if reading = s.line.Next(reading); reading.IsZero() {
			return reading
		}
		if due := s.instant(reading); due.After(t) {
			return due
		}
	}
}

const longestShift = 2 * time.Hour

// Last is the latest due time up to t, or zero if there was none in a year.
func (s Schedule) Last(t time.Time) time.Time {
	var last time.Time
	for back := time.Hour; back < 800*24*time.Hour && last.IsZero(); back *= 2 {
		for due := s.Next(t.Add(-back)); !due.IsZero() && !due.After(t); due = s.Next(due) {
			last = due
		}
	}
	return last
}

func wall(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// instant is when the clock shows the reading; or, if it skips it, when it would have.
func (s Schedule) instant(reading time.Time) time.Time {
	t := time.Date(reading.Year(), reading.Month(), reading.Day(), reading.Hour(), reading.Minute(), 0, 0, s.zone)
	return t.Add(max(0, reading.Sub(wall(t))))
}

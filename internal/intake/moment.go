package intake

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tieout/tieout/payment"
)

// Moment is a date and a time of day as a cell has them. The zero Moment is an empty cell.
type Moment struct {
	Day   payment.Day
	Timed bool          // the cell has a time of day
	Clock time.Duration // since midnight

	zone *time.Location // if the cell states its offset
}

// In is the instant, in zone unless the cell states its own.
func (m Moment) In(zone *time.Location) time.Time {
	if m.zone != nil {
		zone = m.zone
	}
	year, month, day := m.Day.Time().Date()
	return time.Date(year, month, day, 0, 0, int(m.Clock/time.Second), 0, zone)
}

// Moment reads a date with its time. The currency is a hint to the order of day and month.
func (r Row) Moment(at int, currency payment.Currency) (Moment, error) {
	cell := r.Text(at)
	if cell == "" {
		return Moment{}, nil
	}
	day, err := r.table.table.date(cell, currency)
	if err != nil {
		return Moment{}, r.Fault(at, err)
	}
	m := Moment{Day: day}
	switch {
	case serial.MatchString(cell):
		err = r.table.readSerialClock(&m, cell, at)
	case packed.MatchString(cell) && len(cell) > len("20060102"):
		err = fmt.Errorf("%q has a time with no colons; write it as 2026-10-01 14:30", cell)
	default:
		err = m.readClock(cell)
	}
	return m, r.Fault(at, err)
}

func (m *Moment) readClock(cell string) error {
	w, _ := readDate(cell, false)
	p := clockTime.FindStringSubmatch(w.clock)
	if p == nil {
		return nil
	}
	hour, minute, second := number(p[1]), number(p[2]), number(p[3])
	if hour > 23 || minute > 59 || second > 60 {
		return fmt.Errorf("%q has no such time of day", cell)
	}
	if p[4] != "" {
		hour %= 12
	}
	if strings.HasPrefix(strings.ToLower(p[4]), "p") {
		hour += 12
	}
	m.Timed, m.Clock = true, time.Duration(hour*3600+minute*60+second)*time.Second
	offset, stated := readOffset(p[5])
	if stated {
		m.zone = time.FixedZone("", int(offset/time.Second))
	} else if p[5] != "" {
		return fmt.Errorf("%q names its zone by letters that several zones share; export it again in UTC", cell)
	}
	return nil
}

// readSerialClock reads the fraction of a spreadsheet's day. A whole number is
// midnight in a column of times, and a plain date in a column of dates.
func (t *Table) readSerialClock(m *Moment, cell string, at int) error {
	if _, surveyed := t.timed[at]; !surveyed {
		err := t.table.grid.each(func(_ int, cells []string) error {
			if other := cellAt(cells, at); serial.MatchString(other) && serialClock(other) != 0 {
				return errEnough
			}
			return nil
		})
		t.timed[at] = errors.Is(err, errEnough)
		if err != nil && !t.timed[at] {
			return err
		}
	}
	m.Timed, m.Clock = t.timed[at], serialClock(cell)
	return nil
}

func serialClock(cell string) time.Duration {
	const secondsPerDay = 24 * 60 * 60
	_, digits, _ := strings.Cut(strings.Replace(cell, ",", ".", 1), ".")
	fraction, _ := decimal.NewFromString("0." + digits + "0") // the pattern has seen that they are digits
	return time.Duration(fraction.Mul(decimal.NewFromInt(secondsPerDay)).Round(0).IntPart()) * time.Second
}

package files

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

const regions = "Africa|America|Antarctica|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US"

// Stripe ends a report's name with its zone: ..._2026-10-31_America-New_York.csv.
var (
	regionInName = regexp.MustCompile(`(?:^|[_ -])((?:` + regions + `)-[\w+-]+)`)
	utcInName    = regexp.MustCompile(`(?i)[_ -]UTC(?:$|[_ .(]|-\D)`)
)

// exportZone is the zone of times that name none, and how it is known.
func (a *Account) exportZone(f intake.File, business *time.Location) (*time.Location, string) {
	if zone := zoneInName(filepath.Base(f.Name)); zone != nil {
		return zone, zone.String() + ", as the file's name says"
	}
	if zone, err := time.LoadLocation(a.Timezone); err == nil && a.Timezone != "" {
		return zone, zone.String() + ", as sources.timezone says"
	}
	return business, business.String() + ", the business zone; if the export was made in another, set sources.timezone"
}

func zoneInName(name string) *time.Location {
	if p := regionInName.FindStringSubmatch(name); p != nil {
		// People add to the end of a name, and a hyphen may be a slash (Argentina-Salta) or itself (Port-au-Prince).
		for text := p[1]; strings.Contains(text, "-"); text = text[:strings.LastIndexAny(text, "_-")] {
			for slashes := 1; slashes <= 2; slashes++ {
				if zone, err := time.LoadLocation(strings.Replace(text, "-", "/", slashes)); err == nil {
					return zone
				}
			}
		}
	}
	if utcInName.MatchString(name) {
		return time.UTC
	}
	return nil
}

// readDays dates a row by when it was created, but a payout by when it leaves
// the balance, as the processor's own balances do.
func (r *reader) readDays(row intake.Row, out *payment.ExportRow) error {
	var moments [3]intake.Moment
	for i, f := range [...]field{createdField, availableField, arrivesField} {
		var err error
		if moments[i], err = row.Moment(r.place(row, f), out.Currency); err != nil {
			return err
		}
	}
	created, available, arrives := moments[0], moments[1], moments[2]
	out.Day, out.Available, out.Arrives = created.Day, available.Day, arrives.Day
	if created.Timed {
		at := r.instant(created, r.place(row, createdField))
		out.Day, out.At = payment.DayOf(at), at.Unix()
	} else if created.Day != 0 {
		r.table.Note("dates with no time of day were taken as written, though the business day may be the one before or after")
	}
	if available.Clock != 0 { // here midnight is how a plain date is written
		out.Available = payment.DayOf(r.instant(available, r.place(row, availableField)))
	}
	dating := createdField
	switch {
	case !r.has(createdField):
		out.Day, dating = out.Available, availableField
	case out.Type == payment.PayoutRow && out.Day != 0:
		out.Created, out.Day = out.Day, cmp.Or(out.Available, out.Day)
		if out.Available == 0 {
			r.table.Note("payouts with no available day were dated when they were created, which may be before they left the balance")
		}
	}
	if out.Day == 0 {
		return row.Fault(r.place(row, dating), errEmpty)
	}
	return nil
}

// instant gives a column's time in the business zone.
func (r *reader) instant(m intake.Moment, at int) time.Time {
	if strings.HasSuffix(strings.TrimRight(strings.ToUpper(r.table.Header.Name(at)), ")"), "UTC") {
		return m.In(time.UTC).In(r.business)
	}
	r.table.Note("times that name no zone were read as %s", r.zoneNote)
	return m.In(r.export).In(r.business)
}

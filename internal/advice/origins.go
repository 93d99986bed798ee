package advice

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

// origin is a ledger file, or the query.
type origin struct {
	read    func(yield func(intake.Unused) error) (intake.Reading, error)
	isQuery bool
	headers []string     // of its unused columns
	top     payment.Day  // of its first row
	span    payment.Span // empty until it is read whole
}

var errEnough = errors.New("the first row is enough")

// originsOf looks at the first row of each, and gives those with rows in the order of its date.
func originsOf(ctx context.Context, c *config.Config) ([]*origin, error) {
	files, _, err := intake.Find(c.Dir(), c.Ledger.Files)
	if err != nil {
		return nil, err
	}
	var origins []*origin
	for _, f := range files {
		origins = append(origins, &origin{read: func(yield func(intake.Unused) error) (intake.Reading, error) {
			if err := ctx.Err(); err != nil {
				return intake.Reading{}, err
			}
			return c.Ledger.ReadFileUnused(f, yield)
		}})
	}
	if c.Ledger.SQLite.Path != "" {
		origins = append(origins, &origin{isQuery: true, read: func(yield func(intake.Unused) error) (intake.Reading, error) {
			reading, err := c.Ledger.ReadQueryUnused(ctx, c.LedgerDatabase(), c.Ledger.SQLite.Query, yield)
			return reading, cmp.Or(ctx.Err(), err)
		}})
	}
	for _, o := range slices.Backward(origins) {
		_, err := o.read(func(row intake.Unused) error {
			o.headers, o.top = row.Headers, row.Day
			return errEnough
		})
		if err != nil && !errors.Is(err, errEnough) {
			return nil, err
		}
		if o.top != 0 && len(o.headers) == 0 && !o.isQuery && c.Ledger.SQLite.Path == "" {
			return nil, nil // ledger.only must name a column that every file has
		}
	}
	origins = slices.DeleteFunc(origins, func(o *origin) bool { return o.top == 0 })
	slices.SortStableFunc(origins, func(a, b *origin) int { return cmp.Compare(a.top, b.top) })
	return origins, nil
}

// readInto counts an origin's rows, once.
func (o *origin) readInto(t *tally) error {
	if !o.span.Empty() || len(o.headers) == 0 {
		return nil
	}
	columns := t.columnsNamed(o.headers)
	reading, err := o.read(func(row intake.Unused) error {
		t.add(row, columns)
		return nil
	})
	o.span = reading.Span
	return err
}

// readAround reads the query, the files that start within the days, and
// from there outward in both directions until a file has none of the days.
func readAround(origins []*origin, days payment.Span, t *tally) error {
	var earlier, later []*origin
	for _, o := range origins {
		if !o.isQuery {
			t.fileHeaders = append(t.fileHeaders, o.headers)
		}
		switch {
		case o.isQuery || days.Has(o.top):
			if err := o.readInto(t); err != nil {
				return err
			}
		case o.top < days.From:
			earlier = append(earlier, o)
		default:
			later = append(later, o)
		}
	}
	slices.Reverse(earlier)
	for _, outward := range [][]*origin{earlier, later} {
		for _, o := range outward {
			if err := o.readInto(t); err != nil {
				return err
			}
			if o.span.Within(days).Empty() {
				break
			}
		}
	}
	return nil
}

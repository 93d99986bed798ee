package intake

import (
	"strings"
	"testing"

	"github.com/tieout/tieout/payment"
)

func soleEntry(t *testing.T, columns map[Column]string, content string) (entry payment.Entry, notes string) {
	t.Helper()
	l := Ledger{Settings: Settings{Currency: payment.USD, Columns: columns}, Locations: []string{"loc_115161", "north"}}
	reading, err := l.ReadFile(file(t, content), func(e payment.Entry) error {
		entry = e
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return entry, strings.Join(reading.Notes, "\n")
}

func TestALocationCountsOnlyIfItIsAGateways(t *testing.T) {
	plain, _ := soleEntry(t, nil, "Date,Amount\n2026-10-02,5.00\n")
	if plain.ID != "2026-10-02-56cf48b5a16f" {
		t.Errorf("the id of a row with no location has changed to %s", plain.ID)
	}
	for _, c := range []struct {
		cell, want string
		columns    map[Column]string
		noted      bool
	}{
		{cell: "loc_115161", want: "loc_115161"},
		{cell: "115161", want: "loc_115161"},
		{cell: "North", want: "north"},
		{cell: "LOC_9", want: "loc_9"},
		{cell: "11E95F8EC39DE8FBDB0A4F1A", want: "11e95f8ec39de8fbdb0a4f1a"},
		{cell: ""},
		{cell: "Downtown", noted: true},
		{cell: "115162", noted: true},
		{cell: "Downtown", want: "Downtown", columns: map[Column]string{locationColumn: "Location"}},
		{cell: "loc_115161", columns: map[Column]string{locationColumn: ""}},
	} {
		e, notes := soleEntry(t, c.columns, "Date,Amount,Location\n2026-10-02,5.00,"+c.cell+"\n")
		if e.Location != c.want || strings.Contains(notes, `"Location"`) != c.noted || (e.ID == plain.ID) != (c.want == "") {
			t.Errorf("%+v: location %q, id %s, notes %q", c, e.Location, e.ID, notes)
		}
	}
}

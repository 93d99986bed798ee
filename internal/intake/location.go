package intake

import (
	"regexp"
	"strings"
)

// gatewayLocation is the form of Forte's location ids, and of Fortis's.
var gatewayLocation = regexp.MustCompile(`(?i)^(loc_[0-9a-z]+|[0-9a-f]{24})$`)

// ignoredLocationsNote names no value, so that a year of files gives one warning.
const ignoredLocationsNote = `values of the column %q that are not a gateway's location ids were ignored; ` +
	`if it means something else, set ledger.columns to {location: ""}`

// location ties an entry to one of a gateway's locations, spelled as the gateway does. QuickBooks
// and others have a Location column of stores or departments, which would keep every entry from its payment.
func (es *entries) location(r *record) string {
	cell := r.text(locationColumn)
	if cell == "" {
		return ""
	}
	if r.table.grid.typed() && machineNumber.MatchString(cell) {
		cell = strings.TrimSuffix(cell, ".0")
	}
	for _, id := range es.Locations {
		if strings.EqualFold(cell, id) || strings.EqualFold(cell, strings.TrimPrefix(id, "loc_")) {
			return id
		}
	}
	switch {
	case gatewayLocation.MatchString(cell):
		return strings.ToLower(cell)
	case es.Columns[locationColumn] != "":
		return cell
	default:
		es.ignoredLocations = r.table.header.name(r.table.place(locationColumn))
		return ""
	}
}

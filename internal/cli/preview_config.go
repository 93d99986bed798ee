package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/payment"
)

func columnFlag(into *intake.Settings) *parsed {
	return &parsed{kind: "NAME=HEADER", parse: func(text string) error {
		name, header, ok := strings.Cut(text, "=")
		if !ok {
			return errors.New(`write it as NAME=HEADER, such as date="Paid On"`)
		}
		column := intake.Column(strings.ToLower(strings.TrimSpace(name)))
		into.Columns = overlaid(into.Columns, map[intake.Column]string{column: header})
		return into.Check()
	}}
}

func onlyFlag(into *intake.Settings) *parsed {
	return &parsed{kind: "HEADER=VALUE", parse: func(text string) error {
		header, value, ok := strings.Cut(text, "=")
		if !ok || header == "" {
			return errors.New("write it as HEADER=VALUE, such as Method=ACH")
		}
		into.Only = overlaid(into.Only, map[string][]string{header: append(into.Only[header], value)})
		return nil
	}}
}

func overlaid[K comparable, V any](under, over map[K]V) map[K]V {
	both := map[K]V{}
	maps.Copy(both, under)
	maps.Copy(both, over)
	return both
}

// suggestConfig prints the lines that would have a run read the file as the preview did.
func (a *app) suggestConfig(section string, s intake.Settings, currency payment.Currency) {
	lines := settingLines(s)
	if len(lines) == 0 && currency == "" {
		a.remark("It needs no settings: list it under %s.files.", section)
		return
	}
	a.remark("To read it this way, list it under %s.files and put this in the config:", section)
	if currency != "" {
		a.remark("currency: %s", currency)
	}
	if len(lines) > 0 {
		a.remark("%s:", section)
	}
	for _, line := range lines {
		a.remark("  %s", line)
	}
}

// settingLines is YAML, whose double quotes take Go's escapes.
func settingLines(s intake.Settings) []string {
	var lines, columns, filters []string
	for _, setting := range [][2]string{
		{"sheet", s.Sheet}, {"account", s.Account},
		{"date_order", string(s.DateOrder)}, {"decimal", string(s.Decimal)}, {"encoding", s.Encoding},
	} {
		if setting[1] != "" {
			lines = append(lines, fmt.Sprintf("%s: %q", setting[0], setting[1]))
		}
	}
	if s.Invert {
		lines = append(lines, "invert: true")
	}
	for _, column := range slices.Sorted(maps.Keys(s.Columns)) {
		columns = append(columns, fmt.Sprintf("%s: %q", column, s.Columns[column]))
	}
	if len(columns) > 0 {
		lines = append(lines, "columns: {"+strings.Join(columns, ", ")+"}")
	}
	for _, header := range slices.Sorted(maps.Keys(s.Only)) {
		var values []string
		for _, value := range s.Only[header] {
			values = append(values, strconv.Quote(value))
		}
		filters = append(filters, fmt.Sprintf("%q: [%s]", header, strings.Join(values, ", ")))
	}
	if len(filters) > 0 {
		lines = append(lines, "only: {"+strings.Join(filters, ", ")+"}")
	}
	return lines
}

package advice

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tieout/tieout/payment"
)

// sentence ends in the line itself, with no full stop to be pasted along.
func sentence(causes []cause, set map[string][]string) string {
	if len(causes) == 0 {
		return ""
	}
	var marks []string
	cured, matched := 0, 0
	for _, c := range causes {
		values := slices.Clone(c.drop)
		if values[0] == "" {
			values = append(values[1:], "blank")
		}
		marks = append(marks, c.header+" = "+strings.Join(values, " or "))
		cured, matched = cured+len(c.open), matched+c.matched
	}
	others := "no matched entry has"
	if matched > 0 {
		others = "only " + payment.Count(matched, "matched entry has", "matched entries have")
	}
	verb := "set ledger.only"
	if len(set) > 0 {
		verb = "replace ledger.only"
	}
	return fmt.Sprintf("%s missing at the gateway have %s, which %s; "+
		"if those never go through a gateway, %s with this line in the config's ledger section: %s",
		payment.Count(cured, "entry", "entries"), strings.Join(marks, ", or "), others, verb, line(causes, set))
}

// line is the setting as YAML. What it already keeps stays, though no row may have it yet.
func line(causes []cause, set map[string][]string) string {
	only := map[string][]string{}
	maps.Copy(only, set)
	for _, c := range causes {
		kept, filtered := set[c.header]
		if !filtered {
			kept = c.keep
		}
		only[c.header] = slices.DeleteFunc(slices.Clone(kept), func(v string) bool {
			return slices.ContainsFunc(c.drop, func(dropped string) bool { return strings.EqualFold(strings.TrimSpace(v), dropped) })
		})
	}
	var filters []string
	for _, header := range slices.Sorted(maps.Keys(only)) {
		var values []string
		for _, v := range only[header] {
			values = append(values, scalar(v))
		}
		filters = append(filters, scalar(header)+": ["+strings.Join(values, ", ")+"]")
	}
	return "only: {" + strings.Join(filters, ", ") + "}"
}

var (
	plainWords = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*([ /-][A-Za-z0-9]+)*$`)
	yamlWords  = regexp.MustCompile(`(?i)^(null|true|false|yes|no|on|off|y|n)$`)
)

// scalar quotes what YAML would take for something else.
func scalar(text string) string {
	if plainWords.MatchString(text) && !yamlWords.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

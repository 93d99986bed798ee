package intake

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// everyAccount is the setting that takes them all.
const everyAccount = "*"

// accounts picks one account's rows. A general ledger lists each transaction
// under every account it touches, so to take them all would count it twice.
type accounts struct {
	chosen   string
	setting  string
	required bool   // several accounts need a choice
	byEnding bool   // a bank account's last digits will do
	headed   bool   // headings name the accounts, where no column does
	heading  string // the last one
	opened   string // Sage names an account only beside its beginning balance
	seen     []string
	matched  bool
	verdicts map[string]bool
}

func (t *table) newAccounts() accounts {
	a := accounts{chosen: t.Account, setting: t.setting("account"), required: t.section == ledgerLayout.section, verdicts: map[string]bool{}}
	byAccount := strings.Contains(t.title, "account") || strings.Contains(t.title, "ledger") || slices.Contains(t.header.keys, "runningbalance")
	a.byEnding = !a.required
	a.headed = a.required && !t.header.has(accountColumn) && (byAccount || t.Account != "")
	for name := range t.Only { // to filter on the column is to choose
		if t.header.has(accountColumn) && t.header.find(name) == t.place(accountColumn) {
			a.required = false
		}
	}
	return a
}

// wanted reports whether a row with this cell is in the chosen account. Only
// transactions count toward the accounts that the file lists.
func (a *accounts) wanted(cell string, count bool) bool {
	if a.headed {
		cell = a.heading
	}
	if cell = cmp.Or(cell, a.opened); cell == "" {
		return true
	}
	verdict, known := a.verdicts[cell]
	if !known {
		verdict = a.chosen == "" || a.chosen == everyAccount || sameAccount(cell, a.chosen) || a.byEnding && strings.HasSuffix(cell, a.chosen)
		if count {
			a.verdicts[cell], a.seen, a.matched = verdict, append(a.seen, cell), a.matched || verdict
		}
	}
	return verdict
}

var numbered = regexp.MustCompile(`^([0-9][0-9.-]*)\s*[-·:]?\s+(.+)$`)

// sameAccount takes "12000 · Assets:Undeposited Funds" by its whole name, its number or its last part.
func sameAccount(name, chosen string) bool {
	last := strings.TrimSpace(name[strings.LastIndex(name, ":")+1:])
	forms := []string{name, last}
	for _, form := range []string{name, last} {
		if parts := numbered.FindStringSubmatch(form); parts != nil {
			forms = append(forms, parts[1:]...)
		}
	}
	return slices.ContainsFunc(forms, func(form string) bool { return strings.EqualFold(form, strings.TrimSpace(chosen)) })
}

func (a *accounts) check() error {
	switch {
	case a.chosen == "" && a.required && len(a.seen) > 1:
		return fmt.Errorf("it lists several accounts (%s); choose one with %s (preview: --account), or %q for all", quoted(a.seen), a.setting, everyAccount)
	case len(a.seen) > 0 && !a.matched:
		return fmt.Errorf("%w %q; set %s to one of %s", ErrOtherAccount, a.chosen, a.setting, quoted(a.seen))
	default:
		return nil
	}
}

package intake

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tieout/tieout/payment"
)

// ErrOtherAccount is in the error for a file that has only accounts other than the chosen one.
var ErrOtherAccount = errors.New("it has no account")

// accountMarks gives an account's last four characters and, if the file has its whole
// number, two bytes of a digest. That tells a merchant's accounts apart, and gives no number away.
func accountMarks(account string) (ending, digest string) {
	ending = account[max(0, len(account)-4):]
	whole := strings.TrimLeft(strings.NewReplacer(" ", "", "-", "").Replace(strings.ToUpper(account)), "0")
	masked := strings.ContainsAny(whole, "*•.…") || strings.Contains(whole, "XX") || strings.HasPrefix(whole, "X")
	digits := len(strings.Join(strings.FieldsFunc(whole, func(r rune) bool { return !unicode.IsDigit(r) }), ""))
	named := digits == 0 // as Operating and Reinvesting
	if masked || len(whole) <= 4 || digits <= 4 && !named {
		return ending, ""
	}
	return ending, fmt.Sprintf("%.2x", sha256.Sum256([]byte(whole)))
}

// coverLines adds, for an account whose days are not stated, those from its first line to its last.
func (s *statement) coverLines() {
	stated := len(s.covers)
	for _, line := range s.lines {
		switch i := slices.IndexFunc(s.covers, func(c payment.Coverage) bool { return c.Account == line.Account }); {
		case i < 0:
			s.covers = append(s.covers, payment.Coverage{Account: line.Account, Span: line.Day.Around(0)})
		case i >= stated:
			s.covers[i].Span = s.covers[i].Including(line.Day)
		}
	}
}

// covering is for a file that does not say which days it covers of which account.
func (ls *bankLines) covering(days payment.Span) []payment.Coverage {
	if days.Empty() {
		return nil
	}
	if len(ls.accounts) == 0 {
		return []payment.Coverage{{Span: days}}
	}
	for i := range ls.accounts {
		ls.accounts[i].Span = days
	}
	return ls.accounts
}

package report

import (
	"fmt"
	"strings"

	"github.com/tieout/tieout/payment"
)

// Matching says how many of the range's payments are in the books, and on what evidence. It is empty if there were none.
func (r *Report) Matching() string {
	n := r.payments()
	if n == 0 {
		return ""
	}
	text := fmt.Sprintf("Of %s in these days, %s in the books",
		payment.Count(n, "payment or refund", "payments and refunds"), payment.Count(r.Books.Matched, "is", "are"))
	if r.Books.Matched == 0 {
		return text + "."
	}
	by := r.Books.MatchedBy
	bases := []string{
		fmt.Sprintf("%d matched by id", by.ID), fmt.Sprintf("%d by reference", by.Reference),
		fmt.Sprintf("%d by name", by.Name), fmt.Sprintf("%d by amount alone", by.Amount),
	}
	if by.Total > 0 {
		bases = append(bases, fmt.Sprintf("%d by total", by.Total))
	}
	if by.Person > 0 {
		bases = append(bases, fmt.Sprintf("%d by a person", by.Person))
	}
	return text + ": " + strings.Join(bases, ", ") + "."
}

package payment

// JournalAccounts are the names, or for Xero the codes, of the accounts that entries post to.
type JournalAccounts struct{ Bank, Clearing, Fees, Returns, Chargebacks string }

// JournalEntry debits one account with Amount and the fee account with Fee, and
// credits the clearing account with both. So it always balances.
type JournalEntry struct {
	Number      string
	Day         Day
	Description string
	Customer    string
	Currency    Currency
	Account     string
	Amount, Fee Money
}

// ProposedEntry is an entry of a nightly journal.
type ProposedEntry struct {
	JournalEntry

	Revision int // from 2 on, it corrects the earlier ones with its number
	Night    Day
	Source   string
}

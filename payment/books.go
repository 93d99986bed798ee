package payment

// Level is what one entry of the books stands for.
type Level string

// The levels. The zero Level is ByPayment.
const (
	ByPayment Level = "payment"
	ByDay     Level = "day"
	ByDeposit Level = "deposit"
)

// Dating is when the books take a payment in.
type Dating string

// The datings. The zero Dating is WhenCharged.
const (
	WhenCharged Dating = "charged"
	WhenSettled Dating = "settled"
)

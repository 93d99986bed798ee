package job_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

// tried gives the last thing that check tried, and its failures.
func (m *merchant) tried() (last job.Checked, failures error) {
	m.t.Helper()
	check(m.t, m.Check(m.t.Context(), func(c job.Checked) { last, failures = c, errors.Join(failures, c.Err) }))
	return last, failures
}

func TestCheckTriesTheLedgersLastWeekAndLeavesNothing(t *testing.T) {
	m, temporary := everyday(t, "forte", 0, wellAfter), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	m.bookWithMethods("28,Payment,Check", "29,Payment,Check", "31,Payment,Check", "02,Payment,Check")
	before := fmt.Sprint(must(filepath.Glob(filepath.Join(m.dir, "*"))))
	got, err := m.tried()
	check(t, err)
	week, n := payment.Span{From: october.To - 6, To: october.To}, 0
	for _, e := range m.sim.Entries {
		if week.Has(e.Day) {
			n++
		}
	}
	want := fmt.Sprintf("tried %s. Of %d payments and refunds in these days, %[2]d are in the books: ", week, n)
	if !strings.HasPrefix(got.Found, want) {
		t.Errorf("got %q, want %q", got.Found, want)
	}
	if len(got.Advice) != 1 || !strings.HasPrefix(got.Advice[0], "3 entries missing at the gateway have Payment Method = Check") {
		t.Errorf("the advice is %q", got.Advice)
	}
	if after := fmt.Sprint(must(filepath.Glob(filepath.Join(m.dir, "*")))); after != before || len(must(os.ReadDir(temporary))) > 0 {
		t.Errorf("it left files behind: %s, %v", after, must(os.ReadDir(temporary)))
	}
}

func TestCheckTriesNoMatchingAfterAFailure(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	m.write("bank/broken.csv", "date,amount\n2026-10-01,lots\n")
	if last, err := m.tried(); err == nil || last.What == "matching" {
		t.Errorf("it ended with %+v and %v", last, err)
	}
}

func TestCheckTriesNoDayAfterYesterday(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, october.From+20)
	m.bookWithMethods("20,Payment,Check")
	if got, err := m.tried(); err != nil || !strings.Contains(got.Found, (m.today-4).Around(3).String()) {
		t.Errorf("got %+v and %v", got, err)
	}
	m.write("ledger/books.csv", "date,amount\n2026-10-21,1\n")
	if got, err := m.tried(); err != nil || !strings.HasPrefix(got.Found, "not tried") {
		t.Errorf("with only today's row: %+v and %v", got, err)
	}
}

func TestCheckReadsOnlyTheDaysAroundThatWeek(t *testing.T) {
	t.Parallel()
	m := everyday(t, "fortis", 0, wellAfter) // a run reads this gateway's last 45 days again
	var read atomic.Int64
	m.Progress = func(n, _ int) { read.Add(int64(n)) }
	_, err := m.tried()
	check(t, err)
	inTrial := read.Swap(0)
	m.run(job.Request{Range: (october.To - 3).Around(3)})
	if inTrial == 0 || 4*inTrial > 3*read.Load() {
		t.Errorf("check read %d records, and a run of its week %d", inTrial, read.Load())
	}
}

func TestCheckNamesTheSettingThatTheBooksNeed(t *testing.T) {
	type row = func(day payment.Day, amount payment.Money, reference string)
	for setting, book := range map[string]func(*merchant, row){
		"invert: true": func(m *merchant, add row) {
			for _, e := range m.sim.Entries {
				add(e.Day, -e.Amount, e.Reference)
			}
		},
		"level: day": func(m *merchant, add row) {
			days := map[payment.Day]payment.Money{}
			for _, e := range m.sim.Entries {
				days[e.Day] += e.Amount
			}
			for day, total := range days {
				add(day, total, "")
			}
		},
		"level: deposit": func(m *merchant, add row) {
			for _, line := range m.sim.Bank {
				add(line.Day, line.Amount, "")
			}
		},
		"dated: settled": func(m *merchant, add row) {
			for _, e := range m.sim.Entries {
				add(m.Config.Thresholds().Calendar.Add(e.Day, 4), e.Amount, e.Reference)
			}
		},
	} {
		t.Run(setting, func(t *testing.T) {
			t.Parallel()
			m := everyday(t, "forte", 0, october.To-1)
			content := "date,amount,reference\n"
			book(m, func(day payment.Day, amount payment.Money, reference string) {
				if day < m.today {
					content += fmt.Sprintf("%s,%s,%s\n", day, payment.USD.Plain(amount), reference)
				}
			})
			m.write("ledger/books.csv", content)
			got, err := m.tried()
			want := "Set ledger." + strings.Replace(setting, ":", " to", 1)
			if err != nil || !strings.Contains(fmt.Sprint(got.Advice), want) {
				t.Fatalf("got %+v and %v", got, err)
			}
			m.setLedger(setting)
			got, err = m.tried()
			if err != nil || len(got.Advice) > 0 || strings.Contains(got.Found, " 0 are in the books") {
				t.Errorf("once it is set: %+v and %v", got, err)
			}
		})
	}
}

package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tieout/tieout/fetch"
	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

// source is one gateway account during a run.
type source struct {
	config.Source

	gateway   fetch.Gateway
	held      store.Holding
	request   fetch.Request
	changedOn payment.Day
	err       error // why it was not read whole
}

// scopeOf changes when days read earlier would no longer hold all that is wanted of them.
func (j *Job) scopeOf(s config.Source) string {
	t := s.Traits()
	return fmt.Sprint(t.Title, " ", t.Scope, " ", j.Config.Timezone, " ", j.Config.Currency, " ", t.Payouts)
}

func (r *run) holding(ctx context.Context, s config.Source) (store.Holding, error) {
	return r.db.Holding(ctx, s.Name, r.scopeOf(s), r.asOf, r.Config.Rules.OverlapDays)
}

// gather brings the database up to date. What cannot be read makes the report
// incomplete; only a fault of our own is an error.
func (r *run) gather(ctx context.Context) error {
	if err := r.db.Age(ctx, min(r.days.To, r.asOf, r.Today())); err != nil {
		return err
	}
	for _, c := range r.Config.Sources {
		s, err := r.prepare(ctx, c)
		if err != nil {
			return err
		}
		r.sources = append(r.sources, s)
	}
	var err error
	if r.req.Offline {
		err = r.syncFiles(ctx)
	} else {
		err = r.fetch(ctx)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	var problems []string
	for _, s := range r.sources {
		if s.err != nil {
			problems = append(problems, fmt.Sprintf("source %q: %v", s.Name, s.err))
		}
	}
	r.report.Problems = append(problems, r.report.Problems...)
	return nil
}

func (r *run) prepare(ctx context.Context, c config.Source) (s *source, err error) {
	s = &source{Source: c}
	if s.held, err = r.holding(ctx, c); err != nil {
		return nil, err
	}
	if r.req.Offline {
		if gaps := s.held.Days.Gaps(r.days.Through(r.asOf)); len(gaps) > 0 {
			s.err = fmt.Errorf("the stored records do not cover %s; run without --offline", gaps.Hull())
		}
		return s, nil
	}
	oldest, err := r.db.OldestOpenDispute(ctx, c.Name)
	if err != nil {
		return nil, err
	}
	// A hold that is released, or a payout that is sent again, changes rows of long ago.
	trouble, err := r.db.PayoutTrouble(ctx, c.Name, payment.Span{From: r.days.From.Add(-payment.PayoutIDDays), To: r.days.From})
	if err != nil {
		return nil, err
	}
	disputes := r.needed().Including(cmp.Or(oldest, r.needed().From))
	s.request, s.changedOn = fetch.Request{Days: r.toRead(s).With(trouble...), Disputes: disputes}, r.changeDay(s.held)
	s.gateway, err = r.Config.Open(c, fetch.Options{Log: r.Log, Progress: r.Progress})
	return s, err
}

func (r *run) fetch(ctx context.Context) error {
	err := r.receive(ctx, r.sources, r.syncFiles, func(ctx context.Context, s *source, sink fetch.Sink) error {
		return s.gateway.Read(ctx, s.request, sink)
	})
	if err != nil {
		return err
	}
	r.Log.Debug("lists read")
	for _, s := range r.sources {
		if s.err == nil {
			if err := r.lookUp(ctx, s); err != nil {
				return err
			}
		}
		if s.err != nil {
			continue
		}
		if err := r.db.Hold(ctx, s.Name, r.scopeOf(s.Source), s.request.Days, r.asOf, r.Today()); err != nil {
			return err
		}
		if s.held, err = r.holding(ctx, s.Source); err != nil {
			return err
		}
	}
	return nil
}

// receive reads the sources side by side while this goroutine, the only
// writer, does meanwhile and then stores what they send.
func (r *run) receive(ctx context.Context, sources []*source, meanwhile func(context.Context) error,
	read func(context.Context, *source, fetch.Sink) error,
) error {
	reading, stop := context.WithCancel(ctx)
	deliveries := make(chan store.Delivery, 8)
	var readers sync.WaitGroup
	defer readers.Wait()
	defer stop()
	for _, s := range sources {
		readers.Go(func() {
			s.err = read(reading, s, func(records payment.Records) error {
				select {
				case deliveries <- store.Delivery{Records: records, ChangedOn: s.changedOn}:
					return nil
				case <-reading.Done():
					return reading.Err()
				}
			})
		})
	}
	go func() {
		readers.Wait()
		close(deliveries)
	}()
	if meanwhile != nil {
		if err := meanwhile(ctx); err != nil {
			return err
		}
	}
	return errors.Join(r.db.Save(ctx, deliveries), ctx.Err())
}

package job

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"time"
)

// heartbeat tells a monitor that the night went well. If it cannot, the monitor's silence is the alarm.
func (r *run) heartbeat(ctx context.Context) {
	if r.Config.HeartbeatURL == "" {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	err := r.Config.NeedSecrets("heartbeat_url")
	if err == nil {
		err = ping(ctx, r.Config.HeartbeatURL)
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // the address is a secret
	}
	if err != nil {
		r.Log.Warn("the heartbeat was not delivered", "cause", err)
	}
}

func ping(ctx context.Context, address string) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if resp.StatusCode >= http.StatusBadRequest {
		return errors.New(resp.Status)
	}
	return nil
}

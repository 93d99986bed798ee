package fetch

import (
	"fmt"
	"net"
	"net/url"
	"strings"
)

// BaseURL checks an address from the config and drops its last slash.
func BaseURL(key, address string) (string, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" || u.User != nil || u.RawQuery != "" {
		return "", fmt.Errorf("%s must be an address that starts with https://, with no login or query in it", key)
	}
	if host := u.Hostname(); u.Scheme == "http" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return "", fmt.Errorf("%s: plain http would show the credentials to the network; use https", key)
	}
	return strings.TrimRight(address, "/"), nil
}

// Need takes config keys and their values in turn, and names the first that is empty.
func Need(keysAndValues ...string) error {
	for i := 0; i+1 < len(keysAndValues); i += 2 {
		if value := keysAndValues[i+1]; strings.TrimSpace(value) == "" {
			return fmt.Errorf("%s is missing or empty", keysAndValues[i])
		} else if strings.ContainsAny(value, "\r\n") {
			return fmt.Errorf("%s has a line break in it", keysAndValues[i])
		}
	}
	return nil
}

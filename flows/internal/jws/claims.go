package jws

import (
	"crypto/rand"
	"encoding/json"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// Claims are the payload of a JWT.
type Claims map[string]json.RawMessage

// NewClaims returns the claims that are new in each JWT: iat, exp and jti.
func NewClaims(now time.Time, lifetime time.Duration) Claims {
	c := Claims{"iat": strconv.AppendInt(nil, now.Unix(), 10), "exp": strconv.AppendInt(nil, now.Add(lifetime).Unix(), 10)}
	c.Set("jti", rand.Text())
	return c
}

// Set makes an array of several values, and removes the claim if its one value is empty.
func (c Claims) Set(name string, values ...string) {
	switch {
	case len(values) > 1:
		c[name], _ = json.Marshal(values) // strings always encode
	case values[0] == "":
		delete(c, name)
	default:
		c[name], _ = json.Marshal(values[0])
	}
}

// Override sets the claims that [ReadClaims] has returned. Values are strings, except true, false, and JSON
// arrays and objects. A number stays a string, since it is more often an ID than an amount, unless it is
// written as name:=number.
func (c Claims) Override(own url.Values) {
	for name, values := range own {
		if name, isJSON := strings.CutSuffix(name, ":"); isJSON {
			c[name] = json.RawMessage(values[0])
			continue
		}
		c.Set(name, values...)
		if value := values[0]; len(values) == 1 && json.Valid([]byte(value)) && strings.ContainsAny(value[:1], "[{tf") {
			c[name] = json.RawMessage(value)
		}
	}
}

// ReadClaims returns the claims in a setting that lists them as name=value.
func ReadClaims(s flows.Settings, key string) (url.Values, error) {
	own := url.Values{}
	for _, item := range s.List(key) {
		name, value, _ := strings.Cut(item, "=")
		if strings.HasSuffix(name, ":") && !json.Valid([]byte(value)) {
			return nil, flows.BadSetting(key, "has no number or other JSON after :=", "write a number like level:=3, or text like role=admin")
		}
		own.Add(name, value)
	}
	for _, name := range []string{"exp", "iat", "nbf", "jti"} {
		if own.Get(name) != "" || own.Has(name+":") {
			return nil, flows.BadSetting(key, "has "+name+", which is new in each JWT", "remove it")
		}
	}
	return own, nil
}

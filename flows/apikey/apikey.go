// Package apikey keeps a token that was issued elsewhere and is never refreshed.
package apikey

import (
	"context"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

// Provider is any API that takes a fixed key or token.
func Provider() flows.Provider {
	placement := bearer.PlacementFields()
	placement[0].Advanced, placement[0].Group = false, "" // keys go in a header of their own as often as not
	return flows.Provider{
		Name: "apikey", Title: "API key or fixed token", Summary: "A key or personal access token that you already have.",
		Keywords: "bearer pat static",
		New:      open,
		Fields: flows.Fields([]flows.Field{
			{Key: "token", Label: "Key or token", Type: flows.Secret, Required: true, Help: "As it was issued, without a prefix such as Bearer."},
			{Key: "expires", Label: "Expires", Type: flows.Date, Help: "Its last day, such as 2030-12-31. You are warned a week ahead."},
		}, placement),
	}
}

type flow struct {
	bearer.Placement
	held flows.Credential
}

func open(s flows.Settings, _ flows.Env) (flows.Flow, error) {
	placement, err := bearer.NewPlacement(s)
	if err != nil {
		return nil, err
	}
	held := flows.Credential{Token: s["token"]}
	if placement.IsUsual() { // the prefix is often copied along from a header
		held.Token = strings.TrimPrefix(held.Token, "Bearer ")
	}
	// The user's date or an unverified claim is not the server's word, so the token serves on past it.
	if day, err := time.ParseInLocation(time.DateOnly, s["expires"], time.Local); err == nil {
		held.Expiry = flows.Expiry{At: day.AddDate(0, 0, 1).Add(-time.Second), Estimated: true}
	} else if exp := flows.UnverifiedClaims(held.Token).Time("exp"); !exp.IsZero() {
		held.Expiry = flows.Expiry{At: exp, Estimated: true}
	}
	return flow{placement, held}, nil
}

func (f flow) Traits() flows.Traits {
	return flows.Traits{Unattended: true, Offline: true, InQuery: f.InQuery()}
}

// Held implements [flows.Holder]. Nobody knows when the token was issued.
func (f flow) Held() flows.Credential { return f.held }

func (f flow) Login(context.Context, flows.Person) (flows.Credential, error) { return f.held, nil }

package sandbox

import (
	"net/http"
	"slices"
)

// The shop's users. Both have the demo's password.
const (
	shopAdmin = "admin"
	shopBuyer = "buyer"
)

// Roles returns two accounts of one API, shop-admin and shop-buyer. Both may GET /orders, where the
// buyer sees only their own. Only the admin may GET /customers and DELETE /orders/ID.
func (s *Sandbox) Roles() []Account {
	origin := s.site("oauth2").origin
	base := Account{
		Provider: "oauth2", Probe: origin + "/shop/orders", Echo: origin + "/shop/echo",
		Settings: settings{
			"group": "Orchard shop", "issuer": origin, "api_url": origin + "/shop", "check_url": origin + "/shop/orders",
			"grant": "password", "client_id": openIDClient, "client_secret": openIDSecret,
			"password": demoPassword, "scope": "openid,profile",
		},
	}
	return []Account{
		base.variant("shop-admin", "Orchard shop admin", settings{"username": shopAdmin}),
		base.variant("shop-buyer", "Orchard shop buyer", settings{"username": shopBuyer}),
	}
}

func (s *openID) serveShop() {
	s.mux.Handle("GET /shop/orders", refuser(refuseOAuth2).handle(s.onOrders))
	api{s.mux, s.admitToken, refuseOAuth2}.echo("/shop")

	admins := api{s.mux, s.admitAdmin, refuseOAuth2}
	admins.document("/shop/customers", `{"customers":[{"name":"buyer","orders":1},{"name":"demo","orders":2}]}`)
	admins.handle("DELETE /shop/orders/{id}", func(w http.ResponseWriter, _ *http.Request) *refusal {
		w.WriteHeader(http.StatusNoContent) // the order stays, so that the request can be tried again
		return nil
	})
}

func (s *openID) admitAdmin(r *http.Request) *refusal {
	g, no := s.apiGrant(r)
	if no == nil && g.user != shopAdmin {
		return &refusal{status: http.StatusForbidden, code: "forbidden", message: "Only an admin may do this."}
	}
	return no
}

func (s *openID) onOrders(w http.ResponseWriter, r *http.Request) *refusal {
	g, no := s.apiGrant(r)
	if no != nil {
		return no
	}
	orders := []object{
		{"id": 1001, "customer": shopBuyer, "item": "Apple tree"},
		{"id": 1002, "customer": demoUser, "item": "Pruning saw"},
		{"id": 1003, "customer": demoUser, "item": "Ladder"},
	}
	if g.user != shopAdmin {
		orders = slices.DeleteFunc(orders, func(order object) bool { return order["customer"] != g.user })
	}
	writeJSON(w, http.StatusOK, object{"orders": orders, "see_also": "/customers"})
	return nil
}

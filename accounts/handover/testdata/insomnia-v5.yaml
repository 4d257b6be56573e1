type: collection.insomnia.rest/5.0
name: Bücherei
meta:
  id: wrk_1
collection:
  - name: Loans
    meta:
      id: fld_1
    children:
      - url: "{{ _.base_url }}/loans"
        name: List loans
        method: GET
      - url: https://status.example.com/ping
        name: Ping
        method: GET
        authentication:
          type: none
    authentication:
      type: oauth2
      grantType: authorization_code
      authorizationUrl: "{{ _.login.url }}/authorize"
      accessTokenUrl: "{{ _.login.url }}/token"
      clientId: "{{ _.login.client }}"
      clientSecret: sample-client-secret
      redirectUrl: http://localhost:8400/callback
      scope: loans offline_access
      usePkce: true
      refreshToken: sample-refresh-token
  - url: https://catalog.example.com/search
    name: Catalog
    method: GET
    authentication:
      type: oauth1
      disabled: false
      signatureMethod: HMAC-SHA1
      consumerKey: catalog-reader
      consumerSecret: "{{ _.vault.catalog }}"
environments:
  name: Base Environment
  data:
    base_url: https://library.example.com/api
    login:
      url: https://login.example.com/oauth
      client: "00731"

"""Runs an OAuth 1 server built on oauthlib on a free loopback port, and prints its address.

The argument is the consumer's public RSA key. Every decision about a request is oauthlib's; this
file only keeps the tokens, and adds the rules of some paths: /query/ never sees an Authorization
header, /hashed/ wants an oauth_body_hash, /realm/ wants the request's URL as the realm, and /etrade/
takes only GET, confirms no callback, and has a login page with the parameters key and token.
"""

import base64
import hashlib
import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlencode, urlsplit

from oauthlib import oauth1
from oauthlib.common import Request
from oauthlib.oauth1.rfc5849.utils import parse_authorization_header

CONSUMER_SECRET = "a secret: with +, % & é"


class Store(oauth1.RequestValidator):
    enforce_ssl = False
    client_key_length = request_token_length = access_token_length = (1, 64)
    dummy_client = dummy_request_token = dummy_access_token = "nobody"

    nonces = set()
    request_tokens = {}
    access_tokens = {"issued": "the issued token's secret"}

    def validate_client_key(self, client_key, request):
        return client_key == "consumer"

    def get_client_secret(self, client_key, request):
        return CONSUMER_SECRET

    def get_rsa_key(self, client_key, request):
        return sys.argv[1]

    def validate_timestamp_and_nonce(self, client_key, timestamp, nonce, request, **tokens):
        fresh = nonce not in self.nonces
        self.nonces.add(nonce)
        return fresh

    def save_request_token(self, token, request):
        self.request_tokens[token["oauth_token"]] = {"secret": token["oauth_token_secret"], "callback": request.redirect_uri}

    def verify_request_token(self, token, request):
        return token in self.request_tokens

    def validate_request_token(self, client_key, token, request):
        return token in self.request_tokens

    def get_request_token_secret(self, client_key, token, request):
        return self.request_tokens.get(token, {}).get("secret", "")

    def get_redirect_uri(self, token, request):
        return self.request_tokens[token]["callback"]

    def invalidate_request_token(self, client_key, token, request):
        del self.request_tokens[token]

    def save_verifier(self, token, verifier, request):
        self.request_tokens[token]["verifier"] = verifier["oauth_verifier"]

    def validate_verifier(self, client_key, token, verifier, request):
        return self.request_tokens.get(token, {}).get("verifier") == verifier

    def save_access_token(self, token, request):
        self.access_tokens[token["oauth_token"]] = token["oauth_token_secret"]

    def validate_access_token(self, client_key, token, request):
        return token in self.access_tokens

    def get_access_token_secret(self, client_key, token, request):
        return self.access_tokens.get(token, "")

    # There are no realms here, and any callback will do.
    get_default_realms = get_realms = lambda *args, **named: []
    validate_requested_realms = validate_realms = validate_redirect_uri = lambda *args, **named: True


store = Store()
endpoints = oauth1.WebApplicationServer(store)


def body_hash(request, body):
    """oauthlib's server signs over a body hash without checking it. Its client makes one, with SHA-1 only."""
    if request.signature_method.endswith("SHA256"):
        return base64.b64encode(hashlib.sha256(body.encode()).digest()).decode()
    return dict(oauth1.Client("consumer").get_oauth_params(Request(request.uri, body=body, headers={"Content-Type": "text/plain"})))["oauth_body_hash"]


class Handler(BaseHTTPRequestHandler):
    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        target = self.requestline.split(" ")[1]  # self.path has lost any doubled leading slash
        try:
            headers, reply, status = self.decide("http://" + self.headers["Host"] + target, self.command, body, dict(self.headers))
        except ValueError as unreadable:
            headers, reply, status = {}, str(unreadable), 400
        reply = (reply or "").encode()
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(reply)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply)

    def decide(self, *request):
        path = self.path.partition("?")[0]
        if path.startswith("/query/"):
            path = path.removeprefix("/query")
            request[3].pop("Authorization", None)
        if path.startswith("/etrade/"):
            return self.decide_as_etrade(path.removeprefix("/etrade"), *request)
        if path == "/request_token":
            return endpoints.create_request_token_response(*request)
        if path == "/authorize":
            return endpoints.create_authorization_response(*request)
        if path == "/access_token":
            return endpoints.create_access_token_response(*request)
        if path.startswith("/two-legged/"):
            valid, seen = oauth1.SignatureOnlyEndpoint(store).validate_request(*request)
        else:
            valid, seen = endpoints.validate_protected_resource_request(*request)
        if not valid or path.startswith("/hashed/") and seen.oauth_params.get("oauth_body_hash") != body_hash(seen, request[2]):
            return {}, "refused", 401
        if path.startswith("/realm/"):
            realm = dict(parse_authorization_header(request[3]["Authorization"])).get("realm")
            if realm != request[0].partition("?")[0]:
                return {}, "wrong realm", 401
        return {}, json.dumps({"verified": seen.signature_method}), 200

    def decide_as_etrade(self, path, uri, method, body, headers):
        if method != "GET":
            return {}, "", 405
        if path == "/request_token":
            headers, reply, status = endpoints.create_request_token_response(uri, method, body, headers)
            return headers, (reply or "").replace("oauth_callback_confirmed=true", "oauth_callback_confirmed=false"), status
        if path == "/access_token":
            return endpoints.create_access_token_response(uri, method, body, headers)
        query = parse_qs(urlsplit(uri).query)
        if query.keys() != {"key", "token"} or query["key"] != ["consumer"]:
            return {}, "the login page takes key and token", 400
        return endpoints.create_authorization_response(uri.partition("?")[0] + "?" + urlencode({"oauth_token": query["token"][0]}))

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = serve

    def log_message(self, *args):
        pass


server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()  # ends with the test, even one that is killed

"""An API that has PyJWT verify a bearer token. The query names the algorithm, and has the key in hex."""

import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        asked = dict(parse_qsl(urlsplit(self.path).query))
        token = self.headers["Authorization"].removeprefix("Bearer ")
        try:
            claims = jwt.decode(
                token, bytes.fromhex(asked["key"]), [asked["algorithm"]], audience="orders", options={"require": ["iat", "exp"]}
            )
            status, text = 200, f"from {claims['iss']} with {jwt.get_unverified_header(token)['kid']}"
        except jwt.PyJWTError as error:
            status, text = 401, type(error).__name__
        self.send_response(status)
        self.end_headers()
        self.wfile.write(text.encode())


server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()

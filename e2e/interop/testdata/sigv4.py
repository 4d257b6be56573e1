"""An API that signs each request again with botocore, and refuses it unless the signatures are the same."""

import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, quote, unquote

from botocore.auth import S3SigV4Auth, SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

SECRET = sys.argv[1]


class Handler(BaseHTTPRequestHandler):
    def verify(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        sent = re.fullmatch(
            r"AWS4-HMAC-SHA256 Credential=(\w+)/\d{8}/([\w-]+)/([\w-]+)/aws4_request, SignedHeaders=(\S+), Signature=(\w+)",
            self.headers["Authorization"],
        )
        key_id, region, service, signed, signature = sent.groups()

        # botocore is given the object's name and the parameters as a program would give them, and escapes them itself.
        path, _, query = self.requestline.split(" ")[1].partition("?")
        if service == "s3":
            path = quote(unquote(path), safe="/~")
        request = AWSRequest(self.command, f"http://{self.headers['Host']}{path}", data=body)
        request.params = parse_qsl(query, keep_blank_values=True)
        for name, value in self.headers.items():
            if name.lower() in signed.split(";") or name.lower().startswith("x-amz-"):
                request.headers[name] = value
        request.context["timestamp"] = self.headers["X-Amz-Date"]

        signer = (S3SigV4Auth if service == "s3" else SigV4Auth)(Credentials(key_id, SECRET), service, region)
        if service == "s3" and self.headers["X-Amz-Content-Sha256"] not in ("UNSIGNED-PAYLOAD", signer.payload(request)):
            return 400, "XAmzContentSHA256Mismatch"
        canonical = signer.canonical_request(request)
        if signature != signer.signature(signer.string_to_sign(request, canonical), request):
            return 403, "SignatureDoesNotMatch\n" + canonical
        return 200, f"accepted {len(body)} bytes with the token {self.headers['X-Amz-Security-Token']}"

    def answer(self):
        status, text = self.verify()
        self.send_response(status)
        self.end_headers()
        self.wfile.write(text.encode())

    do_GET = do_PUT = do_POST = do_DELETE = answer


server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()

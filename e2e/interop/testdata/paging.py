"""Pages through the orders of two accounts by the Link header, with one cookie jar for both."""

import os
from urllib.parse import urljoin

import requests

session = requests.Session()
for base in os.environ["TOKENTRAY_URL_ADMIN"], os.environ["TOKENTRAY_URL_BUYER"]:
    url = urljoin(base, "/orders")
    while url:
        reply = session.get(url)
        reply.raise_for_status()
        assert session.cookies["cursor"] == reply.json()["order"]
        print(reply.json()["order"])
        url = reply.links.get("next", {}).get("url")

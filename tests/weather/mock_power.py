"""A stand-in for NASA POWER's hourly service on loopback, which answers with synthetic weather."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from tests.weather import synthetic

PAGE = b"<!DOCTYPE html><html><body><h1>Something went wrong</h1></body></html>"
REFUSAL = {"header": "The request failed.", "messages": ["The end date is out of range."]}


class MockPower:
    """`with MockPower() as power:` serves at `power.url`, and lists each query in `power.requests`.

    `faults` are what goes wrong with the first requests, one each, and `then` with all the later ones:
    an HTTP status, `page`, `missing parameter`, `cut`, `cut unannounced`, `cut in the last number`,
    `hang up`, `unpublished`, or None for a good answer.
    """

    def __init__(self, faults=(), then=None, retry_after=None, tls=None):
        self.faults, self.then, self.retry_after = list(faults), then, retry_after
        self.requests, self._tls = [], tls

    def __enter__(self):
        self._server = HTTPServer(("127.0.0.1", 0), _Handler)
        self._server.power = self
        if self._tls:
            self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
        self.url = (
            f"http{'s' * bool(self._tls)}://127.0.0.1:{self._server.server_port}/api/temporal/hourly/point"
        )
        # Requests must stay on this computer, even where a proxy is set.
        self._direct = mock.patch.dict(os.environ, no_proxy="127.0.0.1")
        self._direct.start()
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
        self._direct.stop()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        power = self.server.power
        query = dict(parse_qsl(urlsplit(self.path).query))
        power.requests.append(query)
        fault = power.faults.pop(0) if power.faults else power.then
        if fault == "hang up":
            return
        body = json.dumps(REFUSAL).encode() if fault == 422 else PAGE
        if not isinstance(fault, int) and fault != "page":
            body = _table(query, fault)
        self.send_response(fault if isinstance(fault, int) else 200)
        if fault == 429 and power.retry_after:
            self.send_header("Retry-After", power.retry_after)
        if fault not in ("cut unannounced", "cut in the last number"):
            self.send_header("Content-Length", len(body))
        self.end_headers()
        ends = {
            "cut": len(body) // 2,
            "cut unannounced": body.rfind(b"\n", 0, -99) + 1,
            "cut in the last number": -2,
        }
        self.wfile.write(body[: ends.get(fault)])

    def log_message(self, *_):
        pass


def _table(query, fault):
    latitude, longitude = float(query["latitude"]), float(query["longitude"])
    hours = synthetic.weather(latitude, longitude, int(query["start"][:4]))
    if fault == "unpublished":
        hours.loc[hours.index.month > 9, "ghi"] = np.nan
    parameters = query["parameters"].split(",")[fault == "missing parameter" :]
    return synthetic.nasa_text(hours, latitude, longitude, parameters).encode()

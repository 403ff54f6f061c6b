import json
import threading
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit

import pytest


class Registry(BaseHTTPRequestHandler):
    """The few routes of the Schema Registry's API that serializers use. A schema's id is also its
    version and, as a number, its GUID."""

    def do_POST(self):
        schema = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if schema not in self.server.schemas:
            self.server.schemas.append(schema)
        self.answer(self.server.schemas.index(schema) + 1)

    def do_GET(self):
        *_, kind, name = urlsplit(self.path).path.split("/")
        self.answer(uuid.UUID(name).int if kind == "guids" else int(name))

    def answer(self, id):
        status, body = 404, {"error_code": 40403, "message": "Schema not found"}
        if self.server.is_down:
            status, body = 503, {}
        elif 0 < id <= len(self.server.schemas):
            identity = {"id": id, "version": id, "guid": str(uuid.UUID(int=id)), "subject": "s"}
            status, body = 200, self.server.schemas[id - 1] | identity
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def registry(monkeypatch):
    monkeypatch.delenv("STREAMER_REGISTRY", raising=False)
    with HTTPServer(("127.0.0.1", 0), Registry) as server:
        server.schemas, server.is_down = [], False
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()

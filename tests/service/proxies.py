"""What stands between the service and its peers: a TCP address that can be moved, and an HTTP proxy."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from select import select
from socketserver import BaseRequestHandler, ThreadingTCPServer


@contextmanager
def _serving(server):
    with server:
        server.daemon_threads, server.port = True, server.server_address[1]
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


class _Relay(BaseRequestHandler):
    def handle(self):
        port = self.server.target_port
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as target:
            other = {self.request: target, target: self.request}
            while data := (source := select(list(other), [], [])[0][0]).recv(2**16):
                if port not in self.server.vanished_ports:
                    other[source].sendall(data)


def movable_address(target_port):
    """New connections go to `target_port`. Those to a port in `vanished_ports` stay open, and fall silent."""
    server = ThreadingTCPServer(("127.0.0.1", 0), _Relay)
    server.target_port, server.vanished_ports = target_port, set()
    return _serving(server)


class _Proxy(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith(self.server.prefix):
            return self.send_error(404)
        target = HTTPConnection("127.0.0.1", self.server.target_port)
        path = self.path.removeprefix(self.server.prefix)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        target.request(self.command, path, body, dict(self.headers))
        answer = target.getresponse()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in ("connection", "transfer-encoding"):
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(answer.read())
        return target.close()

    do_POST = do_GET

    def log_message(self, *_):
        pass


def http_proxy(target_port, prefix):
    """It strips the prefix, and tells the service nothing of it."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Proxy)
    server.target_port, server.prefix = target_port, prefix
    return _serving(server)

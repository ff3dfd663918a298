"""A network between the browser and a server on loopback, which a test can break."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.host = f"localhost:{self._listener.getsockname()[1]}"
        self.origin = f"http://{self.host}"
        self._port, self._sockets, self._dead = None, [], set()
        self._websockets = set()
        threading.Thread(target=self._accept, daemon=True).start()

    def lead_to(self, server):
        self._port = urlsplit(server.origin).port
        # Only the websocket stays silent. A probe would wait out each of the others in turn.
        for end in self._dead - self._websockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def go_silent(self):
        """As in a laptop's sleep: nothing passes, and neither end is told."""
        self._port, self._dead = None, set(self._sockets)

    def close(self):
        for end in (self._listener, *self._sockets):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                try:
                    if self._port is None:
                        raise ConnectionRefusedError
                    far = socket.create_connection(("127.0.0.1", self._port))
                except OSError:
                    near.close()
                    continue
                self._sockets += near, far
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                if b"Upgrade: websocket" in data:
                    self._websockets |= {source, sink}
                if source not in self._dead:
                    sink.sendall(data)
        if source not in self._dead:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)

"""A real `edgeon serve` on loopback, and requests to it alone."""

import http.client
import json
import signal
import subprocess
import sys
import time
from urllib.parse import quote, urlsplit

import psutil

SERVE = sys.executable, "-c", "from edgeon._cli.app import main; main()", "serve"


class Server:
    def __init__(self, folder, *arguments, command=SERVE):
        self.process = subprocess.Popen(
            [*command, "--port", "0", "--no-browser", *map(str, arguments)],
            cwd=folder,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.study, self.address = folder / "edgeon-study", self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:")
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def request(self, method, path, body=None, **headers):
        """Names in headers are only text: the connection is always to this server."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=240)
        try:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path if path[:1] == "/" else self.root + path, body, named)
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def api(self, path, body=None):
        method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
        status, answer, _ = self.request(method, f"api/{path}", text)
        assert status == 200, answer
        return json.loads(answer)

    def upload(self, name, data, **headers):
        return self.request("PUT", f"api/files?name={quote(name, safe='')}", data, **headers)[:2]

    def wait_until(self, holds, page=None):
        """A page's requests go out only while the test waits on that page."""
        deadline = time.monotonic() + 240
        while not holds(study := self.api("study")):
            assert time.monotonic() < deadline, study
            page.wait_for_timeout(100) if page else time.sleep(0.1)
        return study

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if "spawn_main" in " ".join(child.cmdline())]

    def end(self, how=signal.SIGINT):
        if self.process.poll() is None:
            self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(60)

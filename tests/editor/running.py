"""``rbd edit`` as a process of its own, on a folder that the test has made."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Server:
    folder: Path
    port: int
    token: str
    process: subprocess.Popen

    @property
    def origin(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def address(self):
        return f"{self.origin}/{self.token}/"

    def request(self, method, path, body=None, **headers):
        """A header given as None is left out."""
        headers = {
            name.replace("_", "-"): value for name, value in ({"Origin": self.origin} | headers).items() if value
        }
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, path, body, headers)
        with connection.getresponse() as response:
            response.body = response.read()
        connection.close()
        return response

    def ask(self, name, **parameters):
        return json.loads(self.request("POST", f"/{self.token}/api/{name}", json.dumps(parameters)).body)

    def work(self, job, **arguments):
        return self.ask("work", job=job, arguments=arguments)


@contextmanager
def editing(folder, *arguments):
    command = [sys.executable, "-m", "rbd", "edit", "--no-browser", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            port, token = re.search(r"http://127\.0\.0\.1:(\d+)/([\w-]+)/", process.stdout.readline()).groups()
            yield Server(Path(folder), int(port), token, process)
        finally:
            process.kill()

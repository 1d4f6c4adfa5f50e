"""Start `interictal review` as a user does, and talk to it without a browser."""

import http.client
import json
import os
import subprocess
import sys
import time
from urllib.parse import quote, urlsplit

COMMAND = (sys.executable, "-m", "interictal")


class Served:
    def __init__(self, *arguments, command=COMMAND, **environment):
        self.process = subprocess.Popen(
            [*map(str, command), "review", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {name: str(value) for name, value in environment.items()},
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.communicate()[1]
        self.parts = urlsplit(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        errors = self.process.communicate(timeout=60)[1]
        assert (self.process.returncode, "Traceback" in errors) == (0, False), errors

    def ask(self, path, method="GET", body=None, headers=None):
        """The status and the content. A path that starts with a slash lacks the secret."""
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=120)
        try:
            whole = path if path.startswith("/") else self.parts.path + path
            connection.request(method, whole, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def get(self, path):
        status, content = self.ask(path)
        assert status == 200, content
        return json.loads(content)

    def change(self, number, **change):
        status, content = self.ask(f"recordings/{number}/review", "POST", json.dumps(change))
        return status, json.loads(content)

    def traces(self, number, **view):
        return self.get(f"recordings/{number}/traces?view={quote(json.dumps(view))}")

    def scored(self):
        """The worklist, once nothing in it is waiting."""
        deadline_s = time.monotonic() + 120
        while True:
            rows = self.get("recordings")
            if not any(row["busy"] for row in rows):
                return rows
            assert time.monotonic() < deadline_s, rows
            time.sleep(0.1)

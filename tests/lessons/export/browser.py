"""Drives headless Chromium over its DevTools pipe, which takes no port and no other package."""

import json
import os
import select
import shutil
import subprocess

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--headless",
    "--no-sandbox",  # or it will not start as root
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_TIMEOUT = 60  # seconds


def find_browser():
    """Return the browser's path. Without one the test is skipped, or fails if one is required."""
    if path := next(filter(None, map(shutil.which, _NAMES)), None):
        return path
    reason = f"no browser: none of {', '.join(_NAMES)} is on PATH"
    if os.environ.get("PLREPL_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and PLREPL_REQUIRE_BROWSER=1")
    pytest.skip(reason)


class Browser:
    def __init__(self, path, profile):
        # Chromium reads commands from descriptor 3, and answers on 4.
        redirection = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*redirection, path, *_FLAGS, f"--user-data-dir={profile}", "about:blank"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self._unread, self._sent, self._session, self.events = b"", 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self._process.stdin.close()  # it exits when its pipe is closed
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process.stdout.close()

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._sent:
            self.events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self._process.stdout], [], [], _TIMEOUT)
            data = self._process.stdout.read(1 << 20) if ready else b""
            assert data, "the browser does not answer"
            self._unread += data
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def open(self, path, fragment="", size=(1366, 768), scheme="light"):
        self.call("Page.navigate", url="about:blank")
        metrics = {"width": size[0], "height": size[1], "mobile": size[0] < 900}
        self.call("Emulation.setDeviceMetricsOverride", **metrics, deviceScaleFactor=1)
        features = {"prefers-color-scheme": scheme, "prefers-reduced-motion": "reduce"}
        listed = [{"name": name, "value": value} for name, value in features.items()]
        self.call("Emulation.setEmulatedMedia", features=listed)
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri() + fragment)
        self.wait("document.querySelector('#count b')")

    def value(self, expression):
        options = {"returnByValue": True, "awaitPromise": True}
        reply = self.call("Runtime.evaluate", expression=expression, **options)
        assert "exceptionDetails" not in reply, (reply, self.errors)
        return reply["result"].get("value")

    def wait(self, condition):
        self.value(
            f"(async () => {{ for (let n = 0; !({condition}); n++) {{"
            "if (n > 2000) throw Error('it never happened');"
            "await new Promise((wake) => setTimeout(wake, 10)); } })()"
        )

    def each(self, selector, expression="e.textContent"):
        return self.value(f"[...document.querySelectorAll({selector!r})].map((e) => {expression})")

    def text(self, selector):
        return "".join(self.each(selector))

    def press(self, *keys):
        for key in keys:
            text = {"Enter": "\r"}.get(key, key if len(key) == 1 else "")
            self.call("Input.dispatchKeyEvent", type="keyDown", key=key, text=text)

    def click(self, selector, across=0.5):
        """Click with the mouse, which works only if the element is really visible."""
        box = self.each(selector, "e.getBoundingClientRect().toJSON()")[0]
        point = {"x": box["x"] + box["width"] * across, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, **point, button="left", clickCount=1)

    def _events_named(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    @property
    def errors(self):
        """Exceptions, dialogs, and what the page's own policy has blocked, since it was opened."""
        kinds = "Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening"
        return self._events_named(*kinds)

    @property
    def requests(self):
        return [sent["request"]["url"] for sent in self._events_named("Network.requestWillBeSent")]

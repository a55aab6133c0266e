"""Headless Chromium, driven through a pipe with its DevTools protocol."""

import base64
import json
import os
import select
import shutil
import subprocess

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1280,1000"
)
PATIENCE = 120  # seconds of silence after which the browser is taken to hang


class Browser:
    def __init__(self, profile):
        command = [shutil.which("chromium"), *FLAGS.split(), f"--user-data-dir={profile}"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)
        # Chromium reads commands from descriptor 3, and answers on 4.
        wired = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command]
        self._process = subprocess.Popen(
            wired, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self._buffer, self._sent, self._session, self.events = b"", 0, {}, []
        target = self._send("Target.createTarget", url="about:blank")
        self._session = self._send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self._send(f"{domain}.enable")

    def open(self, path):
        self.events.clear()
        self._send("Page.navigate", url=path.as_uri())
        while not (self._seen("Page.loadEventFired") and self.ask("location.protocol") == "file:"):
            self._receive()

    def ask(self, expression):
        answer = self._send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector):
        every = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.ask(f"{every}.map((element) => element.textContent)")

    def click(self, selector):
        event = "new MouseEvent('click', { bubbles: true })"  # a drawing's parts have no click()
        self.ask(f"document.querySelector({json.dumps(selector)}).dispatchEvent({event})")

    def enter(self, selector, value):
        field = f"document.querySelector({json.dumps(selector)})"
        self.ask(f"{field}.value = {json.dumps(value)}; {field}.dispatchEvent(new Event('input'))")

    def download(self, selector, folder):
        """The text of the file that a click saves."""
        self._send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.click(selector)
        while "completed" not in [event["state"] for event in self._seen("Page.downloadProgress")]:
            self._receive()
        return (folder / self._seen("Page.downloadWillBegin")[-1]["suggestedFilename"]).read_text()

    def screenshot(self, path, height=1000):
        clip = {"x": 0, "y": 0, "width": 1280, "height": height, "scale": 1}
        shot = self._send("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(shot["data"]))

    @property
    def requests(self):
        urls = (event["request"]["url"] for event in self._seen("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]

    @property
    def errors(self):
        """Exceptions, and whatever the page's policy had to block."""
        logged = [e for e in self._seen("Log.entryAdded") if e["entry"]["level"] == "error"]
        return self._seen("Runtime.exceptionThrown") + logged

    def close(self):
        self._process.stdin.close()  # which tells it to quit
        try:
            self._process.wait(PATIENCE)
        finally:
            self._process.kill()
            self._process.stdout.close()

    def _seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def _send(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._sent:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def _receive(self):
        while b"\0" not in self._buffer:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], "Chromium hangs"
            chunk = self._process.stdout.read(1 << 20)
            assert chunk, "Chromium has quit"
            self._buffer += chunk
        message, _, self._buffer = self._buffer.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

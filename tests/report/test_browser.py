"""The pages in a real Chromium, driven through its DevTools pipe."""

import json
import os
import select
import shutil
import subprocess

import pytest

from lengthwise.report import errors, index
from lengthwise.report.index import IndexEntry

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
PHONE = 360
COMPLAINTS = ("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled")

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")


class Browser:
    def __init__(self, process):
        self.process, self.unread, self.events, self.session = process, b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Log", "Runtime", "Network"):
            self.call(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], 120)[0], "Chromium does not answer"
            chunk = os.read(self.process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has stopped"
            self.unread += chunk
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self.process.stdin.write(
            json.dumps({"id": 1, "method": method, "params": params, **self.session}).encode() + b"\0"
        )
        self.process.stdin.flush()
        while "id" not in (message := self._receive()):
            pass
        return message["result"]

    def seen(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def open(self, path, width):
        self.call(
            "Emulation.setDeviceMetricsOverride", width=width, height=800, deviceScaleFactor=1, mobile=False
        )
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self._receive()

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer
        return answer["result"].get("value")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    flags = [*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]
    if os.geteuid() == 0:  # Chromium will not start as root with its sandbox
        flags.append("--no-sandbox")
    # It reads commands from descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", CHROMIUM, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def pages(report, analysed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    names = ("plain", "tiny", "huge", "no-events")
    entries = [
        IndexEntry(f"{i}.csv", str(i), analysed(names[i % 4])[0].model_copy(update={"title": f"Set {i}"}))
        for i in range(100)
    ]
    index.write([*entries, IndexEntry("x" * 90 + ".csv", "x", None, "Bad.")], folder / "index.html", True)
    errors.write("y" * 90 + ".csv", "Which column?", "columns: {time: " + "z" * 90 + "}", folder)
    reports = {
        "plain": report("plain"),
        "groups": report("groups"),
        "long words": report("tied", title="w" * 120, unit="u" * 60),
    }
    found = {name: each.folder / "report.html" for name, each in reports.items()}
    return found | {"index": folder / "index.html", "error": folder / "report.html"}


@pytest.mark.parametrize("width", [PHONE, 1280])
@pytest.mark.parametrize("name", ["plain", "groups", "long words", "index", "error"])
def test_a_page_is_quiet_self_contained_and_no_wider_than_the_screen(browser, pages, name, width):
    browser.open(pages[name], width)
    browser.run("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert browser.run("document.documentElement.scrollWidth - document.documentElement.clientWidth") == 0
    assert browser.run("[...document.images].every(image => image.naturalWidth > 0)")
    assert browser.seen(*COMPLAINTS) == []
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [pages[name].as_uri()]


def test_the_index_sorts_by_value_and_filters(browser, pages):
    def titles():
        rows = "[...document.querySelectorAll('#sortable tr:not([hidden])')]"
        return [int(key.split()[1]) for key in browser.run(f"{rows}.map(row => row.cells[0].dataset.key)")]

    def sort_by(column):
        browser.run(f"document.querySelectorAll('th button')[{column}].click()")

    browser.open(pages["index"], 1280)
    sort_by(4)  # the median: tiny, plain, huge, and last those with none
    assert [i % 4 for i in titles()[::25]] == [1, 0, 2, 3]
    sort_by(4)
    assert [i % 4 for i in titles()[::25]] == [2, 0, 1, 3]
    sort_by(0)
    assert titles() == list(range(100))
    browser.run("filter.value = 'set 42'; filter.dispatchEvent(new Event('input'))")
    assert titles() == [42]


def test_on_a_phone_every_life_in_the_index_is_in_view_and_labelled(browser, pages):
    browser.open(pages["index"], PHONE)
    assert browser.run(
        "[...document.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth)"
    ) == [0]
    cells = browser.run(
        """[...document.querySelectorAll('#sortable tr')].flatMap(row => [...row.cells].slice(3, 6)).map(
            c => [getComputedStyle(c, '::before').content, c.getBoundingClientRect().right,
                  c.scrollWidth - c.clientWidth])"""
    )
    labels, edges, overflows = zip(*cells, strict=True)
    assert labels == ('"B10"', '"Median"', '"Mean"') * 100
    assert 0 < min(edges) <= max(edges) <= PHONE
    assert set(overflows) == {0}
    browser.run("filter.value = 'set 42'; filter.dispatchEvent(new Event('input'))")
    assert (
        browser.run("[...document.querySelectorAll('#sortable tr')].filter(r => r.offsetHeight).length") == 1
    )

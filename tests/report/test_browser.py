"""The pages in a real Chromium, driven through its DevTools pipe."""

import json
import os
import random
import re
import select
import shutil
import subprocess
from urllib.parse import unquote

import pytest
from scipy import stats

from lengthwise import read
from lengthwise.errors import InputError
from lengthwise.report import errors, index
from lengthwise.report.index import IndexEntry

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
PHONE = 360
WALKS = 10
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
    # The sandbox starts neither as root nor on hosted Ubuntu runners, which forbid user namespaces.
    if os.geteuid() == 0 or os.environ.get("CI"):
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


def looked_up(browser):
    """The age in the field, and the estimate and limits beside it."""
    age, text = browser.run("['input', 'output'].map(t => document.querySelector(`.lookup ${t}`).value)")
    return float(age), [float(x) for x in re.findall(r"\d\.\d+", text)]


def true_reliability(results, age):
    """By scipy, from the stored Weibull parameters."""
    shape, scale = (p.estimate for p in results.models["weibull"].parameters.values())
    return stats.weibull_min(shape, scale=scale).sf(age)


def test_typing_an_age_gives_the_reports_own_reliability_and_keys_step_through_others(browser, report):
    plain = report("decisions")
    browser.open(plain.folder / "report.html", 1280)
    stated = plain.results.headline.reliability[2]
    browser.run("document.querySelector('.lookup input').focus()")
    browser.call("Input.insertText", text=f"{stated.time:g}")
    assert looked_up(browser)[1] == pytest.approx([stated.estimate, stated.lower, stated.upper], abs=0.005)
    browser.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowUp")
    age, (estimate, lower, upper) = looked_up(browser)
    assert age > stated.time and lower < estimate < upper
    assert estimate == pytest.approx(true_reliability(plain.results, age), abs=0.005)
    browser.call("Input.insertText", text="000")
    assert browser.run("document.querySelector('.lookup output').value").startswith("Not stored")
    assert browser.seen(*COMPLAINTS) == []


@pytest.mark.parametrize("width", [PHONE, 1280])
def test_pointing_at_a_tick_of_the_plot_gives_that_age(browser, report, width):
    plain = report("decisions")
    svg = (plain.folder / "figures/survival.svg").read_text("utf-8")
    tick = float(re.search(r'<text [^>]*x="([\d.]+)"[^>]*>60</text>', svg)[1])
    share = tick / float(re.search(r'viewBox="0 0 (\S+)', svg)[1])
    browser.open(plain.folder / "report.html", width)
    left, top, across = browser.run(
        """(image => { image.scrollIntoView({block: 'center', behavior: 'instant'});
            const box = image.getBoundingClientRect(); return [box.left, box.top, box.width];
        })(document.querySelector('.pointed img'))"""
    )
    point = {"x": left + share * across, "y": top + 80}
    if width == PHONE:
        browser.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[point])
        browser.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    else:
        browser.call("Input.dispatchMouseEvent", type="mouseMoved", **point)
    age, (estimate, _, _) = looked_up(browser)
    assert (age, estimate) == (60, pytest.approx(true_reliability(plain.results, 60), abs=0.005))


HOSTILE = "</script><b>x: #1"
STAFF = f'''pay,{HOSTILE},years,qty,began,team
900,yes,2,3,1,a
400,no,7+,1,0,b
650,"gone, ""for good""",3,2,2,a
720,no,9,4,5,b
380,yes,0,1,0,c
510,,4,2,1,c
830,no,,5,3,a
'''


def error_page(folder, content):
    (folder / "x.csv").write_text(content, "utf-8")
    with pytest.raises(InputError) as caught:
        read(folder / "x.csv")
    error = caught.value
    errors.write("x.csv", error.shown, error.sidecar, folder, error.choices, error.questions())
    return folder / "report.html"


def press(browser, *keys):
    codes = {"Enter": 13, " ": 32, "Tab": 9, "ArrowDown": 40}
    for key in keys:
        text = {"Enter": "\r", " ": " "}.get(key, "")
        for kind in ("keyDown", "keyUp"):
            browser.call(
                "Input.dispatchKeyEvent", type=kind, key=key, text=text, windowsVirtualKeyCode=codes[key]
            )


def move_to(browser, words, key="ArrowDown"):
    for _ in range(20):
        if words in browser.run("document.activeElement.closest('label')?.textContent ?? ''"):
            return
        press(browser, key)
    pytest.fail(f"{words} cannot be reached")


def saved(browser, folder):
    """What the page's link would save, as the file's sidecar."""
    name, address = browser.run("(a => [a.download, a.href])(document.querySelector('#questions a'))")
    (folder / name).write_text(unquote(address.partition(",")[2]), "utf-8")
    return read(folder / "x.csv")


@pytest.mark.filterwarnings("ignore::lengthwise.errors.ReadingWarning")
def test_the_error_page_asks_by_keyboard_and_gives_the_sidecar(browser, tmp_path):
    page = error_page(tmp_path, STAFF.replace("7+", "7"))
    browser.open(page, PHONE)
    move_to(browser, "“", "Tab")
    for words in ("“years”", "shorter than 1", HOSTILE):
        move_to(browser, words)
        press(browser, "Enter")
    assert browser.run("document.documentElement.scrollWidth - document.documentElement.clientWidth") == 0
    for _ in range(4):  # yes, no, gone and the empty cell
        label, ticked = browser.run("(i => [i.parentNode.textContent, i.checked])(document.activeElement)")
        press(browser, *[" "] * (ticked != ("yes" in label or "gone" in label)), "Tab")
    press(browser, "Enter")
    for words in ("“qty”", "No: that is all"):
        move_to(browser, words)
        press(browser, "Enter")
    assert "That gives 6 events among 11 units." in browser.run("questions.textContent")
    assert browser.run("document.activeElement.download") == "x.yaml"
    sample = saved(browser, tmp_path)
    assert (sample.n, sample.events) == (11, 6)
    assert browser.seen(*COMPLAINTS) == []
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]


@pytest.mark.filterwarnings("ignore::lengthwise.errors.ReadingWarning")
def test_the_error_pages_counts_are_the_readers_whatever_is_answered(browser, tmp_path):
    page, draw, compared = error_page(tmp_path, STAFF), random.Random(1), 0
    browser.open(page, 1280)
    for _ in range(10 * WALKS):
        if compared == WALKS:
            break
        browser.run("steps.length = 1; show()")
        while answers := browser.run("questions.querySelectorAll('input').length"):
            done = "No: that" in browser.run("questions.textContent") and draw.random() < 0.6
            place = 0 if done else draw.randrange(answers)
            browser.run(
                f"questions.querySelectorAll('input')[{place}].checked = true;"
                "questions.querySelector('form').requestSubmit()"
            )
        shown = re.search(r"That gives (\d+) events? among (\d+) unit", browser.run("questions.textContent"))
        try:
            sample = saved(browser, tmp_path)
        except InputError:
            continue
        if shown:
            assert (sample.events, sample.n) == (int(shown[1]), int(shown[2])), (
                tmp_path / "x.yaml"
            ).read_text()
            compared += 1
    assert compared == WALKS
    assert browser.seen(*COMPLAINTS) == []


def test_the_error_page_leaves_times_of_day_for_the_next_run_to_count(browser, tmp_path):
    browser.open(error_page(tmp_path, "came,left\n08:35,08:50\n23:50,00:10\n10:00,10:45\n"), PHONE)
    move_to(browser, "“", "Tab")
    for words in ("Each life runs from a start", "“came”", "“left”", "None: every", "No: that is all"):
        move_to(browser, words)
        assert "0 units" not in browser.run("questions.textContent")
        press(browser, "Enter")
    assert saved(browser, tmp_path).lower.tolist() == [15, 20, 45]

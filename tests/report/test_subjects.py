"""Each subject's words and leading figures, and what must not change with them."""

import base64
import re
import tempfile
from functools import cache
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from in_process import analyse
from pydantic import ValidationError
from scipy import stats

from lengthwise.pipeline.plan import make_plan
from lengthwise.reading import read_in_project
from lengthwise.report import dataset, drawing
from lengthwise.report.document import Callout, Cards, DataTable, Facts, Figure
from lengthwise.report.figures.parts import Ages, share_axis
from lengthwise.report.figures.style import canvas
from lengthwise.report.render import html
from lengthwise.report.topics.groups.figures import histograms
from lengthwise.report.words import cells
from lengthwise.report.words.vocabulary import MARK, kept, say, subject_of
from lengthwise.results import Counts
from lengthwise.results.base import Reliability
from lengthwise.results.plots import Band, Plots
from lengthwise.sample import Sample
from lengthwise.settings import Settings, Words

SIZES = stats.weibull_min(2.5, scale=100).ppf((np.arange(30) + 0.5) / 30)
OTHERS = ("survival", "waits", "sizes")
EQUIPMENT = (
    r"B\d\d?|reliability|failures?|failed|li(fe|ves|fetimes?)|ages?|repairs?|wear|still running|outlast\w*"
)
FOREIGN = {
    "equipment": r"survival|wait\w*|percentile|individuals?|items?|share larger",
    "survival": rf"{EQUIPMENT}|units(?! of)|wait\w*|items?|share larger",
    "waits": rf"{EQUIPMENT}|units(?! of)|surviv\w+|lived|individuals?|items?|share larger",
    "sizes": rf"{EQUIPMENT}|units(?! of)|surviv\w+|lived|individuals?|wait\w*|of time|risks?",
}
# The users' own text, the titles of papers, and the names of settings.
NOT_OURS = re.compile(r"“[^”]*”|<b>wear</b>|Sinha, .*?2010\)|Crow, .*?SIAM")
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def text_of_markup(markup):
    markup = re.sub(r"<(style|script|math|code).*?</\1>", "", markup, flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", markup)).split())


def rendered(results, plots, folder):
    """The HTML's text, with that of its figures and of the look-up's labels."""
    drawing.draw(results, plots, folder)
    figures = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.svg")}
    page = html.render(dataset.document(results, figures), figures).decode()
    images = [base64.b64decode(each).decode() for each in re.findall(r"base64,([^\"]+)", page)]
    assert len(images) >= len(figures) > 0
    stored = [path.read_text(encoding="utf-8") for path in folder.glob("*.json")]
    labels = re.findall(r'"(?:label|age|anAge|ages)":"([^"]*)"', "".join(stored))
    assert MARK not in "".join([page, *images, *labels])
    return " ".join([*map(text_of_markup, (page, *images)), *labels])


def foreign(text, subject):
    pattern = rf".{{0,30}}(?<![\w/-])(?:{FOREIGN[subject]})(?![\w-]).{{0,30}}"
    return re.findall(f"({pattern})", NOT_OURS.sub("", text), re.IGNORECASE)


def told(results, subject, **words):
    return results.model_copy(update={"subject": subject, "words": Words(**words) if words else None})


def first(kind, results):
    return next(block for block in dataset.first_page(results) if isinstance(block, kind))


def ideal(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@cache
def trial(names=("Oak", "Pine", "dose", "ward")):
    """Read from a file. The `names` are those of two arms, a covariate and the arms' column."""
    rng = np.random.default_rng(3)
    dose, arm = rng.uniform(0, 2, 80).round(2), np.arange(80) % 2
    times = (50 * np.exp(0.5 * dose + 0.5 * arm) * rng.weibull(2, 80)).round(2)
    rows = [f"{min(t, 180)},{int(t < 180)},{names[a]},{x}" for t, a, x in zip(times, arm, dose, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.csv"
        path.write_text("\n".join([f"t,status,{names[3]},{names[2]}", *rows]))
        path.with_suffix(".yaml").write_text(
            f"columns: {{time: t, status: status, group: {names[3]}}}\ncovariates: [{names[2]}]\n"
            "models: [weibull]\nreplicates: 39\nrestricted_mean: 100\n"
        )
        return from_file(path)


def from_file(path):
    read, settings = read_in_project(path)
    data = read.record(path.name).data(Counts.of_sample(read.sample))
    return analyse(read.sample, settings.model_copy(update={"replicates": 39}), data, papers=False)


@pytest.mark.parametrize("subject", OTHERS)
def test_no_page_or_plot_has_another_subjects_words(analysed, subject, tmp_path):
    for name, (results, plots) in {"modes": analysed("modes"), "trial": trial()}.items():
        assert foreign(rendered(told(results, subject), plots, tmp_path / name), subject) == []


@pytest.mark.parametrize("subject", FOREIGN)
def test_no_feature_brings_another_subjects_words(analysed, subject):
    names = (
        "plain rejected one-failure inspected length-biased steady drifting decisions groups no-population"
    )
    every = [analysed(name)[0] for name in names.split()] + [log()]
    captioned = {"survival", "population", "density", "hazard", "groups", "entry-ages", "forecast", "mcf"}
    for results in every:
        document = dataset.document(told(results, subject), captioned)
        page = html.render(document, dict.fromkeys(captioned, "")).decode()
        assert foreign(text_of_markup(page), subject) == []


@cache
def log():
    results = from_file(EXAMPLES / "compressors.csv")[0]
    data = results.data.model_copy(update={"preview": None})  # whose cells say "repair"
    return results.model_copy(update={"title": "Log", "source": None, "data": data})


def test_the_scan_finds_the_words_of_equipment(analysed, tmp_path):
    text = rendered(*analysed("one-failure"), tmp_path)
    assert all(foreign(text, subject) for subject in OTHERS)


def test_names_made_of_the_glossarys_words_are_not_reworded(tmp_path):
    plain, loaded = ("Oak", "Pine", "dose", "ward"), ("B10", "lived", "mode", "repair")
    title = "The age of a unit at failure"
    texts = []
    for names in (plain, loaded):
        results, plots = trial(names)
        results = told(results, "waits", units="lives", event="failed").model_copy(update={"title": title})
        texts.append(rendered(results, plots, tmp_path / names[0]))
    assert title in texts[1]
    assert "Share ever failed" in texts[1]
    assert "among 80 lives" in texts[1]
    before = [len(re.findall(rf"\b{name}\b", texts[0])) for name in plain]
    assert min(before) > 0
    assert [len(re.findall(rf"\b{name}\b", texts[1])) for name in loaded] == before


def test_the_words_are_text_everywhere(report):
    units, event = '<i>#x *y* $z$</i> {0}"', "=1+1 \\"
    written = report("one-failure", subject="waits", words=Words(units=units, event=event))
    assert units in written.first_screen
    assert units in written.page(0)
    assert "<i>#x" not in written.html
    assert f"Share {event}" in report("inspected", words=Words(event=event)).figure("probability-paper")


@pytest.mark.parametrize("words", [{"units": ""}, {"units": "a\nb"}, {"event": "x" * 41}, {"verb": "died"}])
def test_words_that_no_sentence_can_hold_are_refused(words):
    with pytest.raises(ValidationError):
        Settings(words=words)


def test_files_and_their_headers_are_those_of_the_release_whatever_the_subject(report):
    def files(written):
        return {path.relative_to(written.folder): path for path in written.folder.rglob("*.*")}

    usual, waits = report("groups"), report("groups", subject="waits", words=Words(units="callers"))
    assert files(waits).keys() == files(usual).keys()
    for name, path in files(usual).items():
        if name.suffix == ".csv":
            assert files(waits)[name].read_bytes() == path.read_bytes()
    assert {f"tables/{name}" for name in re.findall(r'href="tables/([^"]+)"', waits.html)} <= {
        name.as_posix() for name in files(waits)
    }
    # As release 0.2 wrote them.
    assert list(waits.table("group-summary")[0])[:4] == ["Group", "B10", "B10 lower", "B10 upper"]
    assert list(waits.table("group-lives")[0])[:2] == ["Group", "Model"]
    assert "Lifetimes" in waits.table("group-lives")[0]
    assert next(iter(waits.table("reliability")[0])) == "Age"


def test_the_subject_changes_nothing_that_is_stored_but_itself():
    sample, given = Sample.of(ideal(stats.expon(), 12)), {"models": ["exponential"], "replicates": 39}
    usual, waits = (
        analyse(sample, Settings(**given, **more), papers=False)[0].model_dump()
        for more in ({}, {"subject": "waits", "words": {"units": "calls"}})
    )
    assert waits == usual | {"subject": "waits", "words": {"units": "calls", "unit": None, "event": None}}


def test_the_setting_outranks_what_the_file_shows(altered):
    assert subject_of(altered("plain", {})) == "equipment"
    assert subject_of(altered("plain", {"data.subject": "sizes"})) == "sizes"
    assert subject_of(altered("plain", {"data.subject": "sizes", "subject": "waits"})) == "waits"


@pytest.mark.parametrize(
    ("subject", "words", "ours", "theirs"),
    [
        ("survival", {}, "A unit’s life at an age", "An individual’s survival time at a time"),
        ("waits", {"units": "trees"}, "Each unit", "Each tree"),
        ("waits", {"units": "mice"}, "Each unit", "Each case"),
        ("waits", {"units": "oxen", "unit": "ox"}, "a unit of the units", "an ox of the oxen"),
        (
            "sizes",
            {},
            "B1, B2.5, B12 and B22",
            "1st percentile, 2.5th percentile, 12th percentile and 22nd percentile",
        ),
        (
            "sizes",
            {},
            f"tables/systems.csv, mile…age and {kept('age')}",
            "tables/systems.csv, mile…age and age",
        ),
        (
            "equipment",
            {"units": "pumps"},
            "No units failed per unit of time",
            "No pumps failed per unit of time",
        ),
    ],
)
def test_grammar(altered, subject, words, ours, theirs):
    assert say(told(altered("plain", {}), subject, **words), ours) == theirs


def test_each_subject_leads_with_its_own_figures(analysed):
    results = analysed("plain")[0]
    labels = {
        subject: [card.label for card in first(Cards, told(results, subject)).items] for subject in OTHERS
    }
    assert labels["waits"] == ["Median wait: half done by", "Nine in ten done by", "Share ever done"]
    assert labels["sizes"] == ["Mean size", "Spread: eight in ten lie between", "Median size: half are under"]
    assert [label.split(" at ")[0] for label in labels["survival"][1:]] == ["Survival"] * 2
    page = dataset.first_page(told(results, "sizes"), {"survival", "density"})
    assert [block.name for block in page if hasattr(block, "caption")] == ["density"]
    # The sample is the quantiles of a Weibull with shape 2.5 and scale 100, whose deviation is 38.0.
    assert "Standard deviation of the sample: 38.0" in first(Cards, told(results, "sizes")).items[1].lines


def test_groups_of_sizes_lead_with_a_histogram_each(tmp_path):
    sample = Sample(np.r_[SIZES, 3 * SIZES], group=np.repeat(["a", "b"], 30))
    results, plots = analyse(
        sample, Settings(subject="sizes", models=("weibull",), replicates=39), papers=False
    )[:2]
    histograms(results, plots, tmp_path)
    page = dataset.first_page(results, {"groups", *(path.stem for path in tmp_path.iterdir())})
    assert [block.name for block in page if isinstance(block, Figure)] == ["group-histograms"]
    found = plots.group_histograms["b"]
    assert found.density == pytest.approx(np.histogram(3 * SIZES, found.edges, density=True)[0])


@pytest.mark.parametrize(
    ("unit", "one"),
    [("days", "day"), ("cycles of use", "cycle of use"), ("ms", "ms"), (None, "unit of time")],
)
def test_one_of_a_unit_is_singular(altered, unit, one):
    results = altered("plain", {"unit": unit})
    assert cells.with_unit("1", results) == f"1 {one}"
    assert cells.with_unit("1.5", results) == f"1.5 {unit or 'units of time'}"


def test_the_ninth_decile_and_the_last_share_against_the_law(analysed):
    law = stats.weibull_min(2.5, scale=100)
    whole, cut = analysed("plain")[0].headline, analysed("early-failures")[0].headline
    assert whole.b90.estimate == pytest.approx(law.ppf(0.9), rel=0.03)
    assert whole.b90.lower < law.ppf(0.9) < whole.b90.upper
    assert (whole.b90.extrapolated, cut.b90.extrapolated) == (False, True)
    assert (cut.last.time, cut.last.extrapolated) == (70, False)
    assert cut.last.lower < law.sf(70) < cut.last.upper


def test_the_share_ever_done_is_only_a_bound_without_a_model_that_has_one(analysed):
    # All 45 ended, and Clopper and Pearson's lower limit is 0.025 ** (1 / 45) = 0.921.
    ever = first(Cards, told(analysed("rejected")[0], "waits")).items[2]
    assert (ever.value, ever.lines[1][-3:]) == ("at least 92%", "all")
    cut = told(analysed("early-failures")[0], "waits")
    assert first(Cards, cut).items[0].value == f"at least {int(100 * (1 - cut.headline.last.upper))}%"
    assert "typical wait" in first(Callout, cut).title


def test_groups_and_conditions_have_the_subjects_columns(analysed):
    for results in (analysed("groups")[0], trial()[0]):
        header = {subject: first(DataTable, told(results, subject)).header for subject in OTHERS}
        assert {"Median", "90th percentile", "Share ever done"} <= set(header["waits"])
        assert {"10th percentile", "90th percentile"} <= set(header["sizes"])
        assert "10th percentile" not in header["survival"]
    assert any(name.startswith("Survival") for name in header["survival"])
    assert first(Callout, trial()[0]).title == "The lives differ with the group and dose"


def test_the_box_says_when_the_laws_cannot_be_told_apart(altered):
    box = first(
        Callout,
        altered("plain", {"headline.models": ["gamma", "lognormal", "weibull"], "headline.model": "gamma"}),
    )
    assert box.title.startswith("About one in ten fails by 4")
    assert "cannot tell the gamma from the Weibull or the lognormal" in box.paragraphs[0]
    assert (
        "cannot tell" not in first(Callout, altered("plain", {"headline.models": ["weibull"]})).paragraphs[0]
    )


def test_a_title_does_not_quote_a_share_that_is_hardly_known(altered):
    def title(*limits):
        found = [Reliability(time=10.0**k, estimate=0.9, lower=x, upper=0.95) for k, x in enumerate(limits)]
        return first(Callout, altered("few-failures", {"headline.reliability": found})).title

    assert title(0.85, 0.8, 0.5).startswith("About 90% outlast age 10,")
    assert title(0.6, 0.5).startswith("Between 60% and 95% outlast age 1,")


def test_equipment_always_has_the_weibull_with_intervals(analysed):
    def weibull(results):
        return dict(first(Facts, results).items).get("Weibull", "")

    interval = r"[\d.,]+†?[a-z ]* \([\d.,]+ to [\d.,]+\)"
    for name in ("plain", "rejected", "groups", "modes", "length-biased"):
        assert re.search(rf"[Ss]hape {interval} and scale {interval}", weibull(analysed(name)[0])), name
    assert re.search(rf"Shape {interval} and scale {interval} at dose", weibull(trial()[0]))
    assert "It is rejected" in weibull(analysed("rejected")[0])
    assert "rejected" not in weibull(analysed("plain")[0])
    assert weibull(told(analysed("plain")[0], "waits")) == ""


def test_a_regressions_weibull_scale_is_its_own():
    lives = trial()[0].regression.models["weibull"].use[0]
    assert lives.weibull_scale.estimate == pytest.approx(lives.scale, rel=1e-9)
    assert lives.weibull_scale.lower < lives.scale < lives.weibull_scale.upper


def test_the_axis_leaves_out_the_ages_before_any_unit_entered(altered):
    seen = {"data.shortest": 60.0, "data.longest": 100.0}
    assert Ages.of(altered("late-entry", seen), Plots()).low == 54
    assert Ages.of(altered("plain", seen), Plots()).low == 0


def test_a_time_with_no_unit_gets_a_stand_in(altered, page_one):
    assert "Failures in the next 20 units of time" in page_one(altered("decisions", {"unit": None}))


@pytest.mark.parametrize(("left", "bottom"), [(0.98, 0.93), (0.5, 0.37), (0.1, -0.01)])
def test_the_axis_ends_just_below_the_curve_though_its_band_plunges(tmp_path, left, bottom):
    curve = Band(
        time=[0, 1, 2, 3], estimate=[1, left, left, left], lower=[1, left - 0.04, 0.3, 0], upper=[1] * 4
    )
    with canvas(tmp_path / "plot.svg", "", "") as axes:
        share_axis(axes, [curve], curve)
        assert axes.get_ylim()[0] == pytest.approx(bottom, abs=0.01)


def test_sizes_in_classes_have_a_histogram(analysed):
    found = analysed("inspected")[1].histogram
    classes = np.histogram(ideal(stats.weibull_min(2.5, scale=100), 30), found.edges, density=True)[0]
    assert (found.edges[:3], found.density) == ([0, 40, 80], pytest.approx(classes))
    assert analysed("early-failures")[1].histogram is None


def test_a_new_subject_changes_only_the_drawings_key(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (data := tmp_path / "data").mkdir()
    (data / "calls.csv").write_text("time\n1\n2\n4\n")
    keys = []
    for sidecar in ("unit: s", "unit: s\nsubject: waits", "unit: s\nsubject: waits\nwords: {event: served}"):
        (data / "calls.yaml").write_text(sidecar)
        keys.append(make_plan(None).dataset("calls").wildcards)
    assert {name for name in keys[0] if len({each[name] for each in keys}) > 1} == {"drawing_key"}
    assert len({each["drawing_key"] for each in keys}) == 3

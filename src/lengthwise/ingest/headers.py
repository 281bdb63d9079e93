"""What a header says: the part its column may play, and the unit of time.

These words spare the user a question. A word that is missing here must never cause a wrong reading, so
the cells of every column are examined as well: see columns/doubts/.
"""

import re
from functools import lru_cache


def phrases(text: str) -> frozenset[str]:
    """Names separated by spaces, with _ between the words of one name."""
    return frozenset(name.replace("_", " ") for name in text.split())


_FOREIGN_UNITS = phrases(
    "stunden tage wochen monate jahre zyklen heures jours mois horas días dias meses años ore giorni часы"
)
_FOREIGN_TIME = phrases(
    "zeit dauer lebensdauer laufzeit temps durée duree tiempo duración tempo durata "
    "tijd czas время 時間 时间 寿命"
)
_COUNTED = phrases("cycles revolutions revs miles hours seconds operations")
_UNITS = (
    phrases("ms sec secs min mins minutes hr hrs days wk wks weeks mo mos months yr yrs years")
    | phrases("km kilometres kilometers actuations starts landings")
    | {prefix + unit for prefix in ("", "k", "kilo", "mega", "milli") for unit in _COUNTED}
    | _FOREIGN_UNITS
)
_CALENDAR = phrases("second minute hour day week month year cycle")
_SHORT_UNITS = phrases("s h d y mi µs μs")
_MULTIPLES = phrases("thousand thousands million millions billion billions kilo 1000")
_TIME = _FOREIGN_TIME | phrases(
    "time times life lives lifetime lifetimes lifespan duration durations survival futime survtime stime "
    "ttf tbf tte tenure mileage odometer runtime uptime longevity followup"
)
_AROUND_TIME = phrases(
    "to in of at or until on f s failure failures fail event death follow up service operating running run "
    "test waiting wait observed elapsed state end exit suspension total overall span fatigue"
)
_NAMES = {
    "id": phrases(
        "id no nr # index row rownames obs serial serial_no serial_number sn s_n unit item specimen sample "
        "subject patient case rank unnamed_0 part i vin"
    ),
    "covariate": phrases(
        "sex gender male female treatment treated trt rx arm batch lot site smoker transplant surgery prior"
    ),
    "event": phrases(
        "status event failed failure fail dead death died deceased observed delta fustat event_observed "
        "relapse relapsed broken churn churned germinated hatched emerged vital_status ausfall ausgefallen"
    ),
    "censored": phrases(
        "censored right_censored suspended suspension alive survived running runout zensiert"
    ),
    "status": phrases(
        "cens censor censoring cnsr censorship state outcome result f_s f_or_s state_f_or_s zustand état "
        "estado statut"
    ),
    "count": phrases(
        "count counts qty quantity freq frequency n number_in_state number_of_units no_of_units n_units "
        "num_units unit_count anzahl"
    ),
    "maybe count": phrases("number num units"),
    "lower": phrases("lower left l lo low from lower_bound lower_limit interval_start last_inspected time1"),
    "upper": phrases("upper right r u hi high to upper_bound upper_limit interval_end time2"),
    "entry": phrases(
        "entry entry_age age_at_entry late_entry delayed_entry left_truncation truncation enter"
    ),
    "group": phrases("group"),
    "failures": phrases("failures failure failed fails f deaths died dead events"),
    "suspensions": phrases(
        "suspensions suspension suspended s censored right_censored censoring runouts withdrawn removed"
    ),
}
_FILLER = {
    "event": phrases("is has was flag indicator ind code status"),
    "bound": phrases("time times age at in") | _UNITS,
    "list": phrases("time times to at number no n num of qty data in") | _UNITS,
}
_FILLERS = dict.fromkeys(["event", "censored", "status"], "event")
_FILLERS |= dict.fromkeys(["lower", "upper", "entry"], "bound")
_FILLERS |= dict.fromkeys(["failures", "suspensions"], "list")
_START = phrases(
    "start started tstart begin install installed installation commissioned commissioning entry enrolled "
    "enrolment enrollment from in"
)
_END = phrases("end ended stop tstop exit fail failed failure removed removal death died event last to out")
# Unlike the names above, these may stand anywhere in a header. They only rank readings or raise a question.
_HINTS = {
    "time": r"time|surv|life|dur|fol|wait|(day|month|year|hour|week)(?!ly)|cycl|zeit|dauer|temp[so]|tiem"
    r"|^t ?\d*$",
    "status": r"stat|[cz]en[sz]|event|fail|dea[dt]|died|mort|outcome|result|fate|ereig|esta[dt]|^[cde] ?\d?$"
    r"|attrit|churn|^(left|quit|exited)$",
    "count": r"^(n|no|nr|nb|num|w|wt|weights?)\b|count(?!r|y)|number|qty|[cq]u?anti|freq"
    r"|anzahl|units|multipl|tally",
    "units counted": r"^(n|no|nr|num|number)( of)? (event|fail|death|unit|item|case|obs|part|piece|s\w+men)",
    "entry": r"entr[yaeé]|enter|trunc|start|eintritt|enrol|recruit|^t0$",
    "other status": r"dea[dt]|died|fail|event|[cz]en[sz]",
    "censoring": r"[cz]en[sz]|cnsr",
    "truncation": r"\btrun(?!k)|trunc",
    "share": r"percent|pct|pro[bpz]|fraction|share|cum|surviv|mortal|reliab",
    "rate": r"\b(rate|ratio|score|average|avg|mean|per|(hour|dai|week|month|year)ly)\b",
    "alive": r"\bn?aliv|risk|surviv|remain|living|\blive\b",
    "total": r"total|cum|start|initial|^n$",
    "unit id": r"\b(id|serial|patient|subject|unit|specimen|sn|vin)\b|id$",
    "mode": r"^(fail\w* |death )?(modes?|causes?|mechanism)( of \w+)?$"
    r"|^(fail\w*|fault|defect) (type|reason)$",
    "outcome": r"\bmode\b|cause|reason|rank",
    "condition": r"\b(age|temp\w*|volt\w*|stress|load|dose|size|weight kg|stage|grade|level|type|class|model|"
    r"supplier|vendor|operator|machine|line|plant|shift|material|alloy|colou?r|strain|species|genotype|"
    r"spp?|race|treat|diet|rig|bench|chamber|cavity|mou?ld|lab|make|brand|maker|manufacturer|design|plot|"
    r"height|width|length|thickness|humidity|pressure|torque|speed|price|"
    r"region|location|position|side|eye|notes?|comments?|remarks?)\b",
}
_MEASURE = re.compile(r"[mckµμMG]?(m|Pa|N|V|g)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def words(header: str) -> list[str]:
    """The header's words in lower case, without what stands in brackets."""
    bare = _BRACKETS.sub(" ", header[:200]).strip() or header[:200]
    return re.findall(r"[^\W_]+|^#$", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare).casefold())


def is_unit(text: str) -> bool:
    return text.casefold().strip("()[]. ") in _ANY_UNIT


_ANY_UNIT = _UNITS | _CALENDAR | _SHORT_UNITS


@lru_cache(maxsize=4096)
def meanings(header: str) -> frozenset[str]:
    """Every part that a column with this header might play. Its cells decide among them.

    Besides the keys of _NAMES: "time" (nothing but words for a lifetime), "maybe time" (such a word among
    others), "age" (a lifetime or a covariate), "maybe status", "start" and "end".
    """
    parts = words(header)
    found = set()
    for meaning, names in _NAMES.items():
        filler = _FILLER.get(_FILLERS.get(meaning, ""), frozenset())
        if " ".join(parts) in names or " ".join(word for word in parts if word not in filler) in names:
            found.add(meaning)
    have = set(parts)
    if parts[-1:] == ["id"]:
        return frozenset({"id"})
    if len(have) > 1 and have <= _NAMES["event"]:  # DEATH_EVENT
        found.add("event")
    if not found & {"event", "censored"} and have & {"cens", "censor", "censored", "censoring"}:
        found.add("status")
    if have & {"status", "state", "event", "outcome", "code"}:
        found.add("maybe status")
    if len(parts) > 1 and parts[0] in ("n", "num", "number"):  # n.event and n.censor count units.
        counted = meanings(" ".join(word for word in parts[1:] if word != "of"))
        if counted & {"event", "censored"} or "status" in found:
            found = (found - {"status"}) | {"failures" if "event" in counted else "suspensions"}
    if "count" in found and _BRACKETS.search(header) and have & {"freq", "frequency"}:
        found.remove("count")  # Frequency (Hz)
    if "age" in have or (len(parts) == 1 and have <= _CALENDAR):
        found.add("age")
    elif have & (_TIME | _UNITS) or parts == ["t"]:
        known = _TIME | _ANY_UNIT | _MULTIPLES | _AROUND_TIME | {"t"}
        found.add("time" if have <= known else "maybe time")
    elif not found and any(is_unit(inside) for inside in _BRACKETS.findall(header)):
        found.add("maybe time")
    found |= {meaning for meaning, names in (("start", _START), ("end", _END)) if have & names}
    return frozenset(found)


def hints(header: str, subject: str) -> bool:
    """Whether any part of the header suggests this key of _HINTS."""
    return bool(re.search(_HINTS[subject], " ".join(words(header))))


def is_english_time(header: str) -> bool:
    """If so, the file's status words would probably be recognised too."""
    return bool(meanings(header)) and not (_FOREIGN_TIME | _FOREIGN_UNITS).intersection(words(header))


def is_known(header: str) -> bool:
    """Whether this is surely a header, and no title or status value."""
    sure = {"time", "count", "lower", "upper", "entry", "group"}
    parts = words(header)
    dated = len(parts) <= 3 and "date" in parts and meanings(header) & {"start", "end"}
    plain = " ".join(parts) in ("id", "age", "status", "state", "start", "failures", "suspensions")
    return len(header) > 1 and bool(meanings(header) & sure or dated or plain)


def unit_of(header: str) -> str | None:
    """`Time (h)` gives h, `Hours to failure` hours, and `million_revolutions` million revolutions."""
    for inside in _BRACKETS.findall(header):
        if any(map(is_unit, words(inside))) or _MEASURE.fullmatch(inside.strip()):
            return str(inside).strip().removeprefix("in ")
    parts = words(header)
    for place, word in enumerate(parts):
        if word in _UNITS or (place > 0 and place == len(parts) - 1 and word in _SHORT_UNITS - {"s"}):
            first = place
            while first > 0 and (parts[first - 1] in _MULTIPLES | {"of"} or parts[first - 1].isdigit()):
                first -= 1
            return " ".join(parts[first : place + 1]).removeprefix("of ")
    last = re.split(r"[\W_]+", header[:200].strip())[-1]
    if len(parts) > 1 < len(last) and _MEASURE.fullmatch(last):  # A lone letter is as often something else.
        return last
    return "s" if parts[-2:] == ["time", "s"] else None


def same_unit(one: str, other: str) -> bool:
    """h, hr and hours are one unit; min and mi are two."""
    one, other = (unit.casefold().rstrip(".") for unit in (one, other))
    return _SPELT_OUT.get(one, one).removesuffix("s") == _SPELT_OUT.get(other, other).removesuffix("s")


_SPELT_OUT = {
    short: unit
    for unit, shorts in {
        "seconds": "s sec secs",
        "minutes": "min mins",
        "hours": "h hr hrs stunden heures horas ore часы",
        "days": "d tage jours días dias giorni",
        "weeks": "wk wks wochen",
        "months": "mo mos monate mois meses",
        "years": "y yr yrs jahre años",
        "cycles": "zyklen",
        "miles": "mi",
    }.items()
    for short in shorts.split()
}


def says_time(header: str) -> bool:
    """Whether the header has a word for a lifetime, and not only a unit or a distance."""
    return bool(_TIME.intersection(words(header)) - {"mileage", "odometer"}) or words(header) == ["t"]

// The units and events that some settings give on a sheet's first rows, or "" where only a run can say.
// A browser test holds these counts to the reader's own.
const counted = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
const givenColumns = (keys) => Object.fromEntries(Object.entries(keys.columns ?? {}).filter(([, c]) => c !== "none"));

// For each row: true for an event, false for a unit still running, and null where the status is missing.
function statuses(column, keys) {
  const events = [...(keys.event ?? []), ...(keys.left_censored ?? [])];
  const happened = column.values.map((value) => events.includes(value));
  const empty = new Set(events.includes("") || happened.every(Boolean) ? column.empty : []);
  return column.levels.map((level, row) => (level >= 0 ? happened[level] : empty.has(row) ? events.includes("") : null));
}

function tally(sheet, keys) {
  const parts = Object.fromEntries(
    Object.entries(givenColumns(keys)).map(([part, reference]) => [part, sheet.columns.find((c) => c.reference === reference)]),
  );
  const { time, status, count, entry, lower, upper, start, end, failures, suspensions, inspected, id } = parts;
  const lists = !time && !lower && !start && failures && suspensions;
  const clocked = start && !start.numbers;
  const beyond = ["alive", "at_risk", "total", "last_seen"].some((part) => part in parts) || keys.cumulative || clocked;
  const spells = id && keys.repeated !== "separate" && (keys.repeated !== "first" || entry || count || !time);
  if (!(time || (lower && upper) || (start && end) || lists) || beyond || spells || keys.repeated === "repairs") return "";
  const at = (column, row) => column?.numbers?.[row] ?? null;
  const flags = status && statuses(status, keys);
  const marked = new Set(time?.running);
  let lives = [];
  sheet.columns[0].levels.forEach((_, row) => {
    const add = (age, event, units) => lives.push({ age, event, units, row });
    if (lists) {
      for (const column of [failures, suspensions]) if (at(column, row) !== null) add(1, column === failures, 1);
      return;
    }
    let [age, running] = [at(time, row), marked.has(row)];
    if (lower) [age, running] = [at(upper, row) ?? at(lower, row), at(upper, row) === null];
    if (start) [age, running] = [at(start, row) === null ? null : (at(end, row) ?? Infinity) - at(start, row), at(end, row) === null];
    if (age === null || (flags?.[row] === null && !running)) return;
    const event = !running && (flags?.[row] ?? true) && !(age >= keys.censor_at);
    if (!failures && !suspensions) return add(age, event, count ? (at(count, row) ?? 0) : 1);
    add(age, event, at(failures, row) ?? 0);
    add(age, false, inspected ? at(inspected, row) - at(failures, row) : (at(suspensions, row) ?? 0));
  });
  if (lives.some(({ age, units, row }) => age < 0 || units < 0 || (entry && time && at(entry, row) > age))) return "not readable";
  if (keys.zero_times === "drop") lives = lives.filter(({ age, event }) => age || !event);
  if (id && keys.repeated === "first") {
    const units = new Map(lives.map((life) => [id.levels[life.row], { ...life, event: false }]));
    for (const life of lives) units.get(id.levels[life.row]).event ||= life.event;
    lives = [...units.values()];
  }
  const sum = (some) => some.reduce((total, life) => total + life.units, 0);
  return `${counted(sum(lives.filter((life) => life.event)), "event")} among ${counted(sum(lives), "unit")}${sheet.scope}`;
}

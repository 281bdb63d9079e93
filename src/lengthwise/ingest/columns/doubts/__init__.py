"""The examination of a reading that works: every unused column is judged by its cells, and so is the result.

A question needs a header and cells that agree, or cells that allow no other explanation. Cells that merely
fit give a doubt, so that a file which is read rightly is not stopped.
"""

from lengthwise.ingest.columns import life_tables
from lengthwise.ingest.columns.doubts import chosen, other_times, status_and_count, tallies, times, units
from lengthwise.ingest.columns.doubts.rows import Rows
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.refusal import Finding
from lengthwise.settings.reading import ReadingSettings


def examine(lives: Lives, rows: Rows, settings: ReadingSettings) -> list[Finding]:
    if not len(rows.lower):
        return []
    table, roles = rows.table, rows.roles
    findings = [*times.examine(rows, settings), *filter(None, [tallies.examine(table, roles, settings)])]
    if not roles.keys() & life_tables.PARTS and settings.repeated in (None, "separate"):
        if settings.censor_at is None:
            findings += status_and_count.statuses(rows)
            findings += status_and_count.spell_statuses(rows)
            findings += status_and_count.dated_failures(rows)
            findings += chosen.runouts(lives, rows)
        repeats = list(units.repeats(rows))
        if all(finding.level != "ask" for finding in repeats):
            repeats = list(units.visits(rows)) or repeats
        # Where a unit has a row for each visit, the times of the visits are no ages at entry.
        ages = list(other_times.ages(rows, headed_only=any(finding.options for finding in repeats)))
        if all(finding.level == "hint" for finding in ages):
            ages += [*other_times.truncation(rows), *other_times.between_ages(rows)]
        findings += [
            *(list(status_and_count.inspections(rows, settings)) or status_and_count.counts(rows)),
            *ages,
            *other_times.second_list(rows),
            *other_times.dates(rows),
            *repeats,
            *units.single(rows),
        ]
        findings += chosen.other_endpoint(rows, settings)
        if not settings.event:
            findings += chosen.reversed_status(rows)
    return [
        *(Finding("doubt", text) for text in table.doubts),
        *findings,
        *other_times.one_unit_in_two_lists(rows),
        *chosen.skipped(lives, rows),
        *chosen.no_survivors(rows),
        *chosen.totals(table, roles),
        *chosen.unsaved(rows),
        *chosen.empty_modes(rows, settings),
    ]

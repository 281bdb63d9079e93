"""One line on the screen for each finished step. Snakemake's own account still goes to its log file."""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent


class Progress(logging.Filter):
    """Replaces the routine messages of a handler. Warnings and errors pass."""

    def __init__(self, reports: int) -> None:
        super().__init__()
        self.reports = reports
        self.written = 0
        self.running: dict[int, tuple[str, str | None]] = {}
        self.finished = ""

    def filter(self, record: Any) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.JOB_INFO:
            self.running[record.jobid] = record.rule_name, dict(record.wildcards).get("name")
        elif event == LogEvent.JOB_FINISHED and record.job_id in self.running:
            self.finished = self._describe(*self.running.pop(record.job_id))
        elif event == LogEvent.PROGRESS and self.finished:
            print(f"[{100 * record.done // record.total:3d}%] {self.finished}", file=sys.stderr)
            self.finished = ""
        return record.levelno > logging.INFO or event == LogEvent.SHELLCMD

    def _describe(self, rule: str, dataset: str | None) -> str:
        if rule == "report":
            self.written += 1
            rule += f" ({self.written} of {self.reports})" if self.written <= self.reports else ""
        return f"{dataset}: {rule}" if dataset else rule


def show_progress(logger: logging.Logger, reports: int) -> None:
    """Shorten what Snakemake's logger shows on the screen, unless it was asked to be verbose."""
    if not logger.isEnabledFor(logging.DEBUG):
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(Progress(reports))

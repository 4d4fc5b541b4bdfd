"""Notes and progress bars. They go to standard error, so that results can be piped."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from models.aliases import Progress


class _StandardError(logging.Handler):
    """Looks the stream up on each note, since notebooks and progress bars replace it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr)


_log = logging.getLogger("spawnwise")
_log.addHandler(_StandardError())
_log.setLevel(_log.level or logging.INFO)  # Imports are lazy, so a user may have set it first.
_log.propagate = False


def note(text: str) -> None:
    """Tell the user something. Raising the `spawnwise` logger's level silences it."""
    _log.info(text)


def warn(text: str) -> None:
    """Tell the user of a reason to doubt a result."""
    _log.warning("Warning: %s", text)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal or in a notebook that has widgets; elsewhere, a line for each stage."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    drawable = find_spec("ipywidgets") if console.is_jupyter else console.is_terminal
    if not drawable or not _log.isEnabledFor(logging.INFO):
        seen: set[str] = set()

        def announce(stage: str, done: float) -> None:
            if stage not in seen:
                seen.add(stage)
                note(f"[{done:4.0%}] {stage}")

        yield announce
        return
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)

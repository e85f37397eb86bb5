"""A progress bar for a job that takes a while: in a notebook's output, or on a terminal."""

import html
import sys
import time
from typing import Any, Self

# In seconds: before it first shows, and between two updates.
_DELAY, _INTERVAL = 0.5, 0.1


class ProgressBar:
    def __init__(self) -> None:
        self._due = time.monotonic() + _DELAY
        self._display: Any = None
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._display is not None:
            self._display.update({"text/plain": ""}, raw=True)
        elif self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)

    def show(self, activity: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _INTERVAL
        words = f"{activity}, {done:,} of {total:,} cells"
        if "ipykernel" in sys.modules:
            self._in_notebook({"text/plain": words, "text/html": f'<progress value="{done}" max="{total}"></progress> {html.escape(words)}'})
        elif sys.stderr.isatty():
            self._width = max(self._width, len(words))
            print("\r" + words.ljust(self._width), end="", file=sys.stderr, flush=True)

    def _in_notebook(self, forms: dict[str, str]) -> None:
        from IPython.display import display

        if self._display is None:
            self._display = display(forms, raw=True, display_id=True)
        else:
            self._display.update(forms, raw=True)

"""What can go wrong, in Python's terms."""

import re
from dataclasses import dataclass
from typing import Any

# The engine names a setting in backquotes. These go by another name here.
_KEYWORDS = {"set": "values", "axis": "axes", "force": "force=True"}


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. Lines and columns count from 1, and are None where there is no such place."""

    cause: str
    source: str | None = None
    line: int | None = None
    column: int | None = None
    text: str | None = None


class InputError(ValueError):
    """A bad model, option or path. The message names each of the `problems`, with its place."""

    def __init__(self, message: str, problems: tuple[Problem, ...] = ()) -> None:
        super().__init__(message)
        self.problems = problems or (Problem(message),)


class EngineError(RuntimeError):
    """The engine failed or died. The next call starts another, if need be."""


class EngineWarning(UserWarning):
    """Something that a job survived, such as undecided cells."""


def with_keywords(message: str) -> str:
    return re.sub("`([a-z][a-z-]*)`", lambda name: f"`{_KEYWORDS.get(name[1], name[1].replace('-', '_'))}`", message)


def exception_for(error: dict[str, Any]) -> Exception:
    if error["kind"] != "input":
        return EngineError(with_keywords(error["message"]))
    problems = tuple(Problem(**problem | {"cause": with_keywords(problem["cause"])}) for problem in error["problems"])
    return InputError(with_keywords(error["message"]), problems)

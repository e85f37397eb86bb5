"""Asks the one engine for a job, and waits for the answer."""

import atexit
import inspect
import json
import os
import queue
import threading
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import pyarrow as pa

from ._errors import EngineError, EngineWarning, exception_for, with_keywords
from ._process import Message, Process
from ._progress import ProgressBar

# The seconds that an interrupted job has to stop. After that the engine is replaced.
_PATIENCE = 5

_lock = threading.Lock()
_process: Process | None = None


def ask(job: str, points: pa.Table | None = None, **fields: Any) -> tuple[Any, pa.Table | None]:
    """The job's result, and any rows that came before it."""
    request = json.dumps({"job": job, "folder": os.getcwd(), **fields}, default=_plain).encode()
    heard: list[Message] = []
    try:
        with _lock:
            _exchange(request, b"" if points is None else _stream(points), heard)
    finally:
        for message in heard:
            if message.kind == "warning":
                warnings.warn(with_keywords(message.content), EngineWarning, stacklevel=_caller())
    if heard[-1].kind == "error":
        raise exception_for(heard[-1].content)
    rows = [message.rows for message in heard if message.rows is not None]
    return heard[-1].content, pa.concat_tables(rows) if rows else None


def command(*words: str | os.PathLike[str], folder: str | None = None, **options: Any) -> dict[str, Any]:
    """What one of the commands prints under --json. Each keyword is the option of that name, and None leaves it out."""
    flags = [word for name, value in options.items() for word in _flag(name.replace("_", "-"), value)]
    report, _ = ask("command", words=[*(os.fspath(word) for word in words), *flags], folder=folder or os.getcwd())
    return dict(report)


def _exchange(request: bytes, columns: bytes, heard: list[Message]) -> None:
    global _process
    if _process is None or not _process.is_alive:
        _stop()
        _process = Process()
    process, is_sent = _process, False
    try:
        process.send(request, columns)
        is_sent = True
        with ProgressBar() as bar:
            while not _has_ended(heard):
                heard.append(process.receive())
                if heard[-1].kind == "progress":
                    bar.show(**heard.pop().content)
    except BaseException as cause:
        # Whatever is left of this answer must not be taken for the next one.
        _process = None
        try:
            if is_sent and not isinstance(cause, EngineError):
                process.send(b'{"job": "cancel"}')
                with suppress(queue.Empty, EngineError):
                    while not _has_ended(heard):
                        heard.append(process.receive(_PATIENCE))
                    _process = process
        finally:
            if _process is None:
                process.stop()
        raise


def _has_ended(heard: list[Message]) -> bool:
    return bool(heard) and heard[-1].kind in ("result", "error")


def _flag(name: str, value: Any) -> list[str]:
    def joined(values: Any) -> str:
        if isinstance(values, Iterable) and not isinstance(values, str):
            return ",".join(map(joined, values))
        return str(values).removesuffix(".0") if isinstance(values, float) else str(values)

    if isinstance(value, Mapping):
        texts = [f"{key}={joined(values)}" for key, values in value.items()]
    elif name in ("start", "outline", "sbatch", "merge-sbatch") and isinstance(value, list | tuple):
        texts = list(value)
    else:
        texts = [] if value is None else [joined(value)]
    return [word for text in texts for word in (f"--{name}", text)]


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value.tolist()


def _stream(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_batch(pa.record_batch([column.combine_chunks() for column in table.columns], schema=table.schema))
    return bytes(sink.getvalue())


def _caller() -> int:
    """The stack level of the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


@atexit.register
def _stop() -> None:
    global _process
    if _process is not None:
        _process.stop()
    _process = None


def _leave_to_parent() -> None:
    global _lock, _process
    if _process is not None:
        _process.let_go()
    _lock, _process = threading.Lock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)

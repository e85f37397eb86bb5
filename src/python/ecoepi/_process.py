"""The engine's process, and the messages on its pipes. `Channel.cs` is the other end."""

import json
import os
import queue
import struct
import subprocess
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from io import RawIOBase
from typing import Any, cast

import ecoepi_command
import pyarrow as pa

from ._errors import EngineError

_LENGTHS = struct.Struct("<ii")

# A command is over in a moment, so .NET is set to optimise late. An engine that stays should do so early.
_SETTINGS = {"DOTNET_TC_CallCountThreshold": "1e", "DOTNET_GCConserveMemory": "0"}


@dataclass(frozen=True)
class Message:
    kind: str
    content: Any
    rows: pa.Table | None = None


class Process:
    """It ends when its stdin closes, and so with Python, however that ends."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the engine)
        words, pipe = [ecoepi_command.engine(), "serve"], subprocess.PIPE
        try:
            # In a session of its own, it does not get a terminal's Ctrl-C.
            self._child = subprocess.Popen(
                words,
                stdin=pipe,
                stdout=pipe,
                stderr=self._log,
                bufsize=0,
                env=_SETTINGS | dict(os.environ),
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as failure:
            self._log.close()
            raise EngineError(f"cannot start the engine, {words[0]}: {failure.strerror}.") from None
        self._input, self._output = cast(RawIOBase, self._child.stdin), cast(RawIOBase, self._child.stdout)
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()

        # An interrupt comes to the main thread alone, so it cannot cut a message in two.
        threading.Thread(target=self._listen, name="ecoepi", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def send(self, fields: bytes, columns: bytes = b"") -> None:
        left = memoryview(_LENGTHS.pack(len(fields), len(columns)) + fields + columns)
        with suppress(BrokenPipeError):  # `receive` then says why.
            while left:
                left = left[self._input.write(left) :]

    def receive(self, timeout: float | None = None) -> Message:
        message = self._messages.get(timeout=timeout)
        if message.kind != "gone":
            return message
        status = self._child.wait()
        self._log.seek(0)
        cause = f"was killed by signal {-status}, as when memory runs out" if status < 0 else f"exited with status {status}"
        raise EngineError(f"the engine {cause}. The next call starts another.\n{self._log.read(2000).decode(errors='replace')}".strip())

    def let_go(self) -> None:
        """Closes this Python's hold on it, without waiting."""
        self._input.close()
        self._log.close()

    def stop(self) -> None:
        self.let_go()
        self._child.kill()
        self._child.wait()

    def _listen(self) -> None:
        try:
            with self._output, suppress(EOFError):
                while True:
                    fields, columns = [self._read(length) for length in _LENGTHS.unpack(self._read(_LENGTHS.size))]
                    rows = pa.ipc.open_stream(columns).read_all() if columns.size else None
                    self._messages.put(Message(**json.loads(fields.to_pybytes()), rows=rows))
        finally:
            self._child.kill()
            self._messages.put(Message("gone", None))

    def _read(self, length: int) -> pa.Buffer:
        buffer = pa.allocate_buffer(length)
        left = memoryview(buffer).cast("B") if length else memoryview(b"")
        while left:
            count = self._output.readinto(left)
            if not count:
                raise EOFError
            left = left[count:]
        return buffer

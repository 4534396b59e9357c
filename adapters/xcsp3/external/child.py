"""A process, with all that it starts, which ends with us. Windows has its own way to do that."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

_MOST_BYTES = 2**20


class _Child:
    """Its output and its errors share one pipe."""

    def __init__(
        self, command: Sequence[str], folder: str, environment: Mapping[str, str], **options: Any
    ) -> None:
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **options,
        )
        assert self.process.stdout is not None
        self._pipe = self.process.stdout.fileno()


if sys.platform == "win32":
    import _winapi
    import msvcrt
    import time

    FATAL_SIGNALS = signal.SIGTERM, signal.SIGBREAK
    _CREATE_SUSPENDED, _KILL_ON_JOB_CLOSE, _EXTENDED_LIMITS = 0x4, 0x2000, 9
    _ACCOUNTING, _ACTIVE_PROCESSES = 1, 10
    _SECONDS_BETWEEN_LOOKS, _SECONDS_TO_END = 0.005, 1.0

    class Child(_Child):
        """It is in a job, which Windows ends when our handle on that closes, however we end."""

        def __init__(
            self, command: Sequence[str], folder: str, environment: Mapping[str, str]
        ) -> None:
            self._kernel = kernel = ctypes.WinDLL("kernel32", use_last_error=True)
            kernel.CreateJobObjectW.restype = ctypes.c_void_p
            self._job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
            limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
            limits[4] = _KILL_ON_JOB_CLOSE
            kernel.SetInformationJobObject(
                self._job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits)
            )
            # It must start no other until it is in the job, and Ctrl-C is for us to pass on.
            flags = _CREATE_SUSPENDED | subprocess.CREATE_NEW_PROCESS_GROUP
            flags |= subprocess.CREATE_NO_WINDOW  # Under pythonw it would open a console.
            super().__init__(command, folder, environment, creationflags=flags)
            handle = ctypes.c_void_p(int(vars(self.process)["_handle"]))
            kernel.AssignProcessToJobObject(self._job, handle)
            ctypes.WinDLL("ntdll").NtResumeProcess(handle)

        def read(self, seconds: float) -> bytes | None:
            """None if nothing comes in that time, and no bytes at the end."""
            end = time.monotonic() + seconds
            with suppress(BrokenPipeError):
                while True:
                    has_ended = self.process.poll() is not None  # A console may keep the pipe open.
                    if _winapi.PeekNamedPipe(msvcrt.get_osfhandle(self._pipe), 0)[0]:
                        return os.read(self._pipe, _MOST_BYTES)
                    if has_ended:
                        break
                    if time.monotonic() >= end:
                        return None
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
            return b""

        def interrupt(self) -> None:
            """There is no signal to ask by. Solvers are told to print each solution as it comes."""
            self._kernel.TerminateJobObject(self._job, 1)

        def kill(self) -> None:
            """A job takes a moment to end, and until then its folder cannot be removed."""
            self.interrupt()
            counts = (ctypes.c_uint32 * 12)()  # JOBOBJECT_BASIC_ACCOUNTING_INFORMATION
            question = self._job, _ACCOUNTING, counts, ctypes.sizeof(counts), None
            end = time.monotonic() + _SECONDS_TO_END
            while self._kernel.QueryInformationJobObject(*question) and counts[_ACTIVE_PROCESSES]:
                if time.monotonic() >= end:
                    break
                time.sleep(_SECONDS_BETWEEN_LOOKS)
            self._kernel.CloseHandle(self._job)
            self.process.kill()

else:
    import selectors

    FATAL_SIGNALS = signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT
    _PR_SET_PDEATHSIG = 1
    _prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

    class Child(_Child):
        """It leads a process group."""

        def __init__(
            self, command: Sequence[str], folder: str, environment: Mapping[str, str]
        ) -> None:
            # These versions refuse a preexec_fn at exit, which is when PyCSP3 solves.
            tie = None if (3, 12) <= sys.version_info < (3, 12, 3) else _tie
            super().__init__(command, folder, environment, start_new_session=True, preexec_fn=tie)

        def read(self, seconds: float) -> bytes | None:
            with selectors.DefaultSelector() as selector:
                selector.register(self._pipe, selectors.EVENT_READ)
                return os.read(self._pipe, _MOST_BYTES) if selector.select(seconds) else None

        def interrupt(self) -> None:
            """Asks for its last words."""
            self._send(signal.SIGINT)

        def kill(self) -> None:
            self._send(signal.SIGKILL)

        def _send(self, number: int) -> None:
            # macOS says EPERM of a group that has just ended.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, number)

    def _tie() -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # A shell ignores it for its background jobs.
        if _prctl is not None:  # In case we are killed outright.
            _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

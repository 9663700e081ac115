"""The worker processes of a run on one machine. Snakemake still decides which job runs, and when.

A small study's time would otherwise be mostly imports, paid again by each job. A worker runs jobs' scripts
one after another. It writes 0 when it is ready. Then it reads a job from each line of its input, answers with
the exit status, and ends when its input does, even within a job: its run has then ended, or has been killed.
"""

import atexit
import gc
import json
import os
import secrets
import signal
import subprocess
import sys
import threading
import traceback
from _thread import interrupt_main
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Listener
from queue import LifoQueue, SimpleQueue
from typing import BinaryIO

from hybridsize.workflow.handover import KILLED, WORKERS_VARIABLE, run_script

_SLOW_TO_IMPORT = ("hybridsize.stages.weather", "hybridsize.stages.optimize", "pvlib", "hybridsize.report")
_LONGEST_MESSAGE = 1 << 20  # bytes; a job is a few paths
# As Snakemake sets them for a job with one thread. More could change a long sum's last digits.
_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "GOTO_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMEXPR_NUM")
}


class _Worker:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "hybridsize.workflow.workers"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD
        )
        assert self._process.stdin and self._process.stdout
        self._jobs, self._answers, self._has_worked = self._process.stdin, self._process.stdout, False

    def run(self, job: bytes) -> int:
        self._has_worked = True
        with suppress(OSError):  # it has died, as its answer will show
            self._jobs.write(job + b"\n")
            self._jobs.flush()
        return self.answer()

    def answer(self) -> int:
        """The first says that it is ready."""
        if line := self._answers.readline():
            return int(line)
        return 1 if self._process.wait() == 1 else KILLED  # 1 comes with a traceback

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def end(self) -> None:
        """One that has worked may have processes of its own to end."""
        if not self._has_worked:
            self._process.kill()
        with suppress(OSError):
            self._jobs.close()

    def wait(self) -> None:
        self._process.wait()


class Workers:
    """There are as many as the most jobs that have been under way at once.

    A job takes the first that is free, and so need not wait for the imports of one that was started for it.
    """

    def __init__(self) -> None:
        self._all: list[_Worker] = []
        self._free: LifoQueue[_Worker] = LifoQueue()
        self._jobs, self._lock = 0, threading.Lock()
        atexit.register(self.end)

    def start_early(self, has_second_core: bool) -> None:
        """Import beside Snakemake's own start. If a study is still being planned after that, the second
        core is free again for a second worker's imports."""

        def add_second() -> None:
            with self._lock:
                if len(self._all) == 1 and has_second_core:
                    self._add()

        self._add(once_ready=add_second)

    def _add(self, once_ready: Callable[[], None] = lambda: None) -> None:
        def offer() -> None:
            worker.answer()
            free.put(worker)
            once_ready()

        worker, free = _Worker(), self._free
        self._all.append(worker)
        threading.Thread(target=offer, daemon=True).start()

    def open(self) -> None:
        """Take the jobs that this process starts from now on, through a local socket or a named pipe."""
        key = secrets.token_hex(16)
        with suppress(OSError):  # each job then runs in its own process
            listener = Listener(backlog=128)
            os.environ[WORKERS_VARIABLE] = f"{key} {listener.address}"
            threading.Thread(target=self._accept, args=[listener, key], daemon=True).start()

    def end(self) -> None:
        os.environ.pop(WORKERS_VARIABLE, None)
        with self._lock:
            ending, self._all, self._free = self._all, [], LifoQueue()
        for worker in ending:
            worker.end()
        for worker in ending:
            worker.wait()

    def _accept(self, listener: Listener, key: str) -> None:
        while True:
            with suppress(EOFError, ConnectionError):  # a job that was stopped
                threading.Thread(target=self._serve, args=[listener.accept(), key], daemon=True).start()

    def _serve(self, connection: Connection, key: str) -> None:
        with connection, suppress(EOFError, OSError):
            given_key, _, job = connection.recv_bytes(_LONGEST_MESSAGE).partition(b"\0")
            if secrets.compare_digest(given_key, key.encode()):
                folder, *arguments = os.fsdecode(job).split("\0")
                connection.send_bytes(b"%d" % self._run(json.dumps([folder, arguments]).encode()))

    def _run(self, job: bytes) -> int:
        with self._lock:
            self._jobs += 1
            if len(self._all) < self._jobs:
                self._add()
        worker = self._free.get()
        status = worker.run(job)
        with self._lock:
            self._jobs -= 1
            if worker.is_alive:
                self._free.put(worker)
            elif worker in self._all:
                self._all.remove(worker)
        return status


WORKERS = Workers()


def _work() -> None:
    """A worker's life."""
    requests, answers = _own_pipes()
    _import_slow_libraries()
    jobs, is_working = SimpleQueue[bytes](), threading.Event()

    def listen() -> None:
        for line in requests:
            is_working.set()
            jobs.put(line)
        if is_working.is_set():
            interrupt_main(signal.SIGTERM)
        jobs.put(b"")

    # As Ctrl-C does, so that the job tidies up. A run in the background ignores SIGINT itself.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=listen, daemon=True).start()
    with answers:
        answers.write(b"0\n")
        while job := jobs.get():
            status = _status_of(*json.loads(job))
            is_working.clear()
            answers.write(b"%d\n" % status)


def _own_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output, put where no library reads or prints."""
    pipes = os.fdopen(os.dup(0), "rb", buffering=0), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _import_slow_libraries() -> None:
    gc.disable()  # imports make many objects and no garbage
    for module in _SLOW_TO_IMPORT:
        import_module(module)
    gc.freeze()
    gc.enable()


def _status_of(folder: str, arguments: list[str]) -> int:
    try:
        os.chdir(folder)
        run_script(arguments)
    except SystemExit as end:
        return int(bool(end.code))
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):  # the run was stopped
        _work()

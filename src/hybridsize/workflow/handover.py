"""What starts every job's script: `python handover.py [--alone] SCRIPT ARGUMENTS`.

It hands the script to one of the run's workers, which have their imports done. With `--alone`, or where the
run has no workers, as on a cluster or in a pasted command, it runs the script itself. It starts often, so it
imports little: `json` and `multiprocessing` would double the time that it takes.
"""

import os
import sys

WORKERS_VARIABLE = "HYBRIDSIZE_WORKERS"  # their key, a space, and their address
KILLED = 137  # the status that a shell gives a killed command
_LENGTH_BYTES = 4  # before each of multiprocessing's messages on a socket


def run_script(arguments: list[str]) -> None:
    import runpy

    sys.argv = arguments
    runpy.run_path(arguments[0], run_name="__main__")


def _hand_over(arguments: list[str], key: str, address: str) -> int:
    job = os.fsencode("\0".join([key, os.getcwd(), *arguments]))  # noqa: PTH109
    try:
        return int(_ask(address, job))
    except (EOFError, OSError, ValueError, KeyboardInterrupt):  # the run has ended
        return 1


if sys.platform == "win32":

    def _ask(address: str, message: bytes) -> bytes:
        from multiprocessing.connection import Client

        with Client(address) as workers:
            workers.send_bytes(message)
            return workers.recv_bytes()

else:

    def _ask(address: str, message: bytes) -> bytes:
        import _socket

        workers = _socket.socket(_socket.AF_UNIX)
        workers.connect(address)
        workers.sendall(len(message).to_bytes(_LENGTH_BYTES) + message)
        with os.fdopen(workers.detach(), "rb") as answer:
            return answer.read(int.from_bytes(answer.read(_LENGTH_BYTES)))


if __name__ == "__main__":
    is_alone = sys.argv[1] == "--alone"
    words = sys.argv[2:] if is_alone else sys.argv[1:]
    if WORKERS_VARIABLE in os.environ and not is_alone:
        sys.exit(_hand_over(words, *os.environ[WORKERS_VARIABLE].split(" ", 1)))
    # A conda environment has the libraries, and takes the package from here.
    sys.path.append(os.path.normpath(f"{__file__}/../../.."))
    run_script(words)

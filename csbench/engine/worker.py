"""The worker process: reads jobs from standard input and writes each task's row as it ends.

It writes None once it is ready, a dict for a row, and `(seconds,)` to set its alarm.
"""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO

from csbench.engine.tasks import Context, failure

PR_SET_PDEATHSIG = 1


def main() -> None:
    if sys.platform == "linux":  # ends even a solver that never lets another thread run
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A solver may print or read without disturbing the messages.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, inbox), daemon=True).start()

    def send(message: Any) -> None:
        try:
            sink.write(pickle.dumps(message))
            sink.flush()
        except OSError:
            os._exit(0)

    context = Context(pickle.loads(inbox.get()), lambda seconds: send((seconds,)))
    send(None)
    while True:
        for task in pickle.loads(inbox.get()):
            try:
                row = task.run(context)
            except BaseException as error:  # a solver may call sys.exit
                row = failure("error", describe(error))
            send(row)


def _listen(source: BinaryIO, inbox: "queue.SimpleQueue[bytes]") -> None:
    """Pass jobs on, and end the process as soon as its supervisor is gone."""
    try:
        while True:
            inbox.put(pickle.load(source))
    finally:
        os._exit(0)


def describe(error: BaseException) -> str:
    """The error on the first line, then its traceback."""
    headline = traceback.format_exception_only(error)[-1].strip()[:1000]
    return f"{headline}\n\n{''.join(traceback.format_exception(error, limit=-6))[-4000:]}"


if __name__ == "__main__":
    main()

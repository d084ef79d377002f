"""Running jobs on this machine."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from csbench.engine.dispatch import Done, Report
from csbench.engine.supervisor import Supervisors
from csbench.engine.tasks import Job


class LocalExecutor:
    """Worker processes, each watched by one thread."""

    def __init__(self, workers: int, files: Mapping[str, str]) -> None:
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers, "csbench")
        self._supervisors = Supervisors(files)

    def slots(self) -> int:
        return self._workers + 1  # one waits, so that no worker does

    def submit(self, job: Job, report: Report, done: Done) -> None:
        def perform() -> None:
            for pair in zip(job, self._supervisors.perform(job), strict=True):
                report(pair)

        self._threads.submit(perform).add_done_callback(lambda future: done(future.exception()))

    def close(self) -> None:
        self._supervisors.close()
        self._threads.shutdown()

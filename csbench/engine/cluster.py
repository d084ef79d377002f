"""Running jobs on Dask. Each Dask thread supervises a worker process, as a local thread does."""

import contextlib
import logging
import pickle
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from distributed import Client, SchedulerPlugin, WorkerPlugin, get_worker

import csbench
from csbench.engine.dispatch import Done, Report
from csbench.engine.supervisor import Supervisors
from csbench.engine.tasks import Job, Row
from csbench.errors import InputError, RunError
from csbench.files import split_variable

CONNECT_SECONDS = 10
JOBS_PER_THREAD = 2


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Client]:
    """A client, from a client or an address, whose workers run this version of csbench."""
    with contextlib.ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
            stack.enter_context(client)
        elif not isinstance(client, Client):
            raise InputError(f"scheduler must be an address or a Dask client, not {scheduler!r}")

        def version() -> str:  # nested, so that it is sent whole and runs without csbench
            try:
                return __import__("csbench").__version__
            except ImportError:
                return "none"

        versions = client.run(version)
        for address, theirs in versions.items():
            if theirs != csbench.__version__:
                raise InputError(_mismatch(address, theirs, csbench.__version__))
        if not versions:
            logging.getLogger("csbench").warning("the scheduler has no workers yet; waiting")
        yield client


def _mismatch(address: str, theirs: str, ours: str) -> str:
    return f"the Dask worker {address} has csbench version {theirs}, but this is {ours}"


class _RunSetup(WorkerPlugin):
    """Gives every Dask worker, late ones too, the run's data files and its supervisors."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self.name = f"csbench-{uuid.uuid4().hex}"
        self.version = csbench.__version__
        self.files = {}
        for key, spec in files.items():
            path, variable = split_variable(spec)
            self.files[key] = path.name, f":{variable}" if variable else "", path.read_bytes()

    def setup(self, worker: Any) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=worker.local_directory))
        local = {}
        for key, (name, variable, data) in self.files.items():
            path = self.folder / f"{key}-{name}"
            path.write_bytes(data)
            local[key] = f"{path}{variable}"
        self.files = {}
        self.supervisors = Supervisors(local)

    def teardown(self, worker: Any) -> None:
        self.supervisors.close()
        shutil.rmtree(self.folder, ignore_errors=True)


class _Cleanup(SchedulerPlugin):
    """Takes a run's `_RunSetup` off the cluster if its client goes away without doing so."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self.client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)
            scheduler.loop.add_callback(scheduler.remove_plugin, self.name)


def _perform(plugin: str, job: bytes) -> list[Row]:
    worker = get_worker()
    run_setup: Any = worker.plugins[plugin]
    if run_setup.version != csbench.__version__:
        raise RunError(_mismatch(worker.address, csbench.__version__, run_setup.version))
    return list(run_setup.supervisors.perform(pickle.loads(job)))


class ClusterExecutor:
    """An `Executor` that submits each job as one Dask task."""

    def __init__(self, client: Client, files: Mapping[str, str], most: int | None) -> None:
        """`most` limits the jobs that run at once."""
        self._client, self._most = client, most
        self._run_setup = _RunSetup(files)
        self._futures: set[Any] = set()
        self._threads, self._counted = 1, -1.0
        client.register_plugin(_Cleanup(self._run_setup.name, client.id))
        client.register_plugin(self._run_setup)

    def slots(self) -> int:
        if self._client.status != "running":
            raise RunError("the connection to the Dask scheduler was lost")
        if time.monotonic() > self._counted + 2:  # workers come and go
            self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._most or JOBS_PER_THREAD * max(1, self._threads)

    def submit(self, job: Job, report: Report, done: Done) -> None:
        def collect(future: Any) -> None:
            try:
                for pair in zip(job, future.result(), strict=True):
                    report(pair)
            except BaseException as error:  # a cancelled future is not an Exception
                done(RunError(f"a job failed on the cluster: {error or type(error).__name__}"))
            else:
                done(None)
            self._futures.discard(future)

        future = self._client.submit(_perform, self._run_setup.name, pickle.dumps(job), pure=False)
        self._futures.add(future)
        future.add_done_callback(collect)

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.cancel(list(self._futures))
                self._client.unregister_worker_plugin(self._run_setup.name)
                self._client.unregister_scheduler_plugin(self._run_setup.name)

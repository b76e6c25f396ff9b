"""Runs a calibration's independent jobs, in this process or on several cores."""

import multiprocessing
import signal
from collections.abc import Callable, Iterable
from typing import Any


class Job:
    def __init__(self, name: str, function: Callable[..., Any], *arguments: Any) -> None:
        self.name, self._function, self._arguments = name, function, arguments

    def given(self, *more: Any) -> "Job":
        return Job(self.name, self._function, *self._arguments, *more)

    def __call__(self) -> Any:
        return self._function(*self._arguments)


class Jobs:
    """Over `total` jobs, it calls `progress` exactly `steps` times."""

    def __init__(
        self, workers: int, total: int, steps: int, progress: Callable[[str], None]
    ) -> None:
        self._total, self._steps, self._progress, self._done = total, steps, progress, 0
        self._pool = None
        if workers > 1:
            # Ctrl-C is for this process to answer, which then ends the others.
            deaf = (signal.SIGINT, signal.SIG_IGN)
            self._pool = multiprocessing.get_context("spawn").Pool(workers, signal.signal, deaf)

    def __enter__(self) -> "Jobs":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.terminate()
            self._pool.join()

    def run(self, jobs: Iterable[Job]) -> list[Any]:
        jobs, results = list(jobs), []
        outcomes = (self._pool.imap if self._pool else map)(Job.__call__, jobs)
        for job in jobs:
            reported = self._done * self._steps // self._total
            self._done += 1
            for _ in range(reported, self._done * self._steps // self._total):
                self._progress(job.name)
            results.append(next(outcomes))
        return results

"""Solving on a Dask cluster. Its address comes only from the command line or the API."""

from concurrent.futures import Future

from .._results.result import Result
from .._study.messages import error, refusal
from .._study.study import Study
from .._version import __version__
from .processes import solve_alone

_CONNECT_WITHIN_S = 10


def _solve_on_worker(study: Study, version: str) -> Result:
    if version != __version__:
        return Result("error", (error(f"A worker has prepshot-xl {__version__}, not {version}."),))
    return solve_alone(study)


class ClusterPool:
    """The scheduler gives the run of a worker that dies to another."""

    size = 1000

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise refusal("A cluster needs Python, with prepshot-xl's cluster extra.") from None
        try:
            self._client = Client(address, timeout=_CONNECT_WITHIN_S, set_as_default=False)
        except (OSError, ValueError) as fault:
            raise refusal(f"No Dask scheduler answers at {address}: {fault}") from None
        self._executor = self._client.get_executor(pure=False)

    def submit(self, study: Study) -> Future[Result]:
        return self._executor.submit(_solve_on_worker, study, __version__)

    def close(self) -> None:
        self._client.close()

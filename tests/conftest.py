import time

import pytest
from hypothesis import settings

from diagate.backends import processes
from diagate.backends.pool import worker_count

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a time limit or for another process."""
    return min(worker_count(None), 8) + 1


@pytest.fixture(autouse=True, scope="session")
def keep_workers_between_tests():
    """Starting a worker takes longer than most tests. A change of the test's name alone does not end it."""
    setting = processes._setting

    def without_the_name():
        environment, *rest = setting()
        return environment | {"PYTEST_CURRENT_TEST": ""}, *rest

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processes, "_setting", without_the_name)
        patch.setattr(processes, "IDLE_SECONDS", 20)
        yield


class Clock:
    """Deadlines read this, so that a test says when the time runs out, whatever the machine's speed."""

    LIMIT = 10**5

    def __init__(self):
        self._skipped = 0

    def monotonic(self):
        return time.monotonic() + self._skipped

    def run_out(self):
        self._skipped = self.LIMIT

    def until(self, words):
        """The options of a run whose time is up at the first message that has these words."""
        return {"time_limit": self.LIMIT, "progress": lambda message: words in message and self.run_out()}


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr("diagate.backends.pool.time", own := Clock())
    return own

import pytest
from hypothesis import settings

from diagate.backends import processes
from diagate.backends.running import worker_count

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

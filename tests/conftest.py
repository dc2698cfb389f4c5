import pytest
from hypothesis import settings

from diagate.backends import processes

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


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

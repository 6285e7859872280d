import os

import pytest
from serving import ROOT, serving

# For the examples, which the tests run as programs of their own.
os.environ["PYTHONPATH"] = str(ROOT / "clients/python/src")


@pytest.fixture(scope="session")
def serve():
    with serving() as server:
        yield server

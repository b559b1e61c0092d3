import itertools
import os

import pytest

from test.simulators.installs import install

_runs = itertools.count()


@pytest.fixture
def options(request, tmp_path, monkeypatch):
    """Run options for the simulator named by an indirect parameter, in a ROS domain of its own."""
    monkeypatch.setenv("ROS_DOMAIN_ID", str(80 + next(_runs) % 5))
    monkeypatch.setenv("ROS_LOG_DIR", os.fspath(tmp_path / "log"))
    return install(request.param, tmp_path, monkeypatch)

import pytest


@pytest.fixture
def watcher():
    from test.graph.harness import Watcher

    watching = Watcher()
    yield watching
    watching.close()

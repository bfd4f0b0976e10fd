import pytest
from support.graph import Graph


@pytest.fixture
def graph(tmp_path):
    graph = Graph(tmp_path)
    yield graph
    graph.close()
    for name in graph.processes:
        assert "Traceback" not in graph.log(name)

import pytest

from tests.editor.running import editing


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all tests. Its folder lies inside another, which it must not touch."""
    folder = tmp_path_factory.mktemp("outside") / "models"
    folder.mkdir()
    with editing(folder) as running:
        yield running

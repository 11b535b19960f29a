import pytest

from support import Shell, shared_data


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data."""
    return shared_data()


@pytest.fixture
def sh(tmp_path, monkeypatch):
    """A shell in an empty folder, which is also the test's working folder and data path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DATAPATH", "./")
    return Shell(tmp_path)

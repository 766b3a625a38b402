import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def asked(monkeypatch):
    """The keywords of each proof that is asked for. None is made."""
    calls = []

    def refuse(**keywords):
        calls.append(keywords)
        raise ValueError("this test proves nothing")

    monkeypatch.setattr("restartlab.commands.prove.api.prove", refuse)
    return calls

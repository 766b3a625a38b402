import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import restartlab as rl

ROOT = Path(__file__).parents[1]
every_notebook = pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def pictures(notebook):
    outputs = (output for cell in code_cells(notebook) for output in cell.outputs)
    return sum("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.slow
@every_notebook
def test_it_runs_and_draws_what_was_saved(path, tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    saved = pictures(notebook)
    NotebookClient(notebook, timeout=600, startup_timeout=180).execute(cwd=tmp_path)
    assert pictures(notebook) == saved


@every_notebook
def test_it_was_saved_after_one_clean_run(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs
    for output in outputs:
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        assert "site-packages" not in str(output)


@every_notebook
def test_it_uses_only_the_public_api(path):
    source = "\n".join(cell.source for cell in code_cells(nbformat.read(path, as_version=4)))
    assert set(re.findall(r"\brl\.(\w+)", source)) <= set(rl.__all__)
    assert not re.search(r"(import|from) (theory|numerics|checks|restartlab\.)|\._[a-z]", source)

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


@pytest.mark.usefixtures("own_store")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=[path.stem for path in NOTEBOOKS])
def test_a_notebook_runs_at_a_small_size_and_draws_its_plots(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)

    def plots():
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return sum("image/png" in output.get("data", {}) for output in outputs)

    # A library's warning names its file.
    assert "site-packages" not in nbformat.writes(notebook)
    stored = plots()
    for cell in notebook.cells:
        if "sizes" in cell.metadata.get("tags", []):
            cell.source = cell.metadata["small"]
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert plots() == stored > 0
    assert "site-packages" not in nbformat.writes(notebook)

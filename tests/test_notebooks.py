"""The notebooks run, and are stored with clean outputs.

To store new outputs: TREEMIP_STORE_NOTEBOOKS=1 pytest tests/test_notebooks.py
"""

import lzma
import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

REPOSITORY = Path(__file__).parent.parent
NOTEBOOKS = sorted((REPOSITORY / "notebooks").glob("*.ipynb"))
ON_PUBLIC_DATA = REPOSITORY / "notebooks" / "5-planning.ipynb"


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def test_there_are_six():
    assert len(NOTEBOOKS) == 6


@pytest.mark.parametrize(
    "path", sorted({*NOTEBOOKS} - {ON_PUBLIC_DATA}), ids=lambda path: path.stem
)
def test_notebook(path, tmp_path):
    assert run_notebook(path, tmp_path) == []


def test_notebook_on_public_data(shared_parent, tmp_path):
    packed = shared_parent / "real" / "piedmont.graphml.xz"
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "piedmont.graphml").write_bytes(lzma.decompress(packed.read_bytes()))
    errors = run_notebook(ON_PUBLIC_DATA, tmp_path)
    assert all("no coordinates" in line for line in errors)  # some of the town's nodes have none
    assert {"pipes.xlsx", "pipes.html"} <= {
        file.name for file in (tmp_path / "notebooks").iterdir()
    }


def run_notebook(path, tmp_path):
    """Gives the lines that it writes to standard error."""
    shutil.copytree(REPOSITORY / "data", tmp_path / "data")
    (folder := tmp_path / "notebooks").mkdir(exist_ok=True)
    fresh = NotebookClient(
        nbformat.read(path, as_version=4),
        timeout=300,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    ).execute()
    if os.environ.get("TREEMIP_STORE_NOTEBOOKS"):
        nbformat.write(fresh, path)
    stored = nbformat.read(path, as_version=4)
    assert pictures(fresh) == pictures(stored) > 0
    counts = [cell.execution_count for cell in stored.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    printed = [o.get("text") or o.data.get("text/plain", "") for o in outputs(stored)]
    assert not re.search(r"(?<![\w.])/\w+/\w|[A-Z]:\\", "\n".join(printed)), "a path is stored"
    return "".join(o.text for o in outputs(fresh) if o.get("name") == "stderr").splitlines()

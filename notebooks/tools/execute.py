"""Runs notebooks through the GoNB kernel and saves their outputs."""

import argparse
import difflib
import hashlib
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

FOLDER = Path(__file__).resolve().parent.parent
# A cell with this tag waits for a browser, so it is left as it is.
WIDGETS_TAG = "widgets"
CELL_SECONDS = 600


def find(names: list[str]) -> list[Path]:
    """Returns the notebooks that are named by a path or by the start of a name."""
    if not names:
        return sorted(FOLDER.glob("*.ipynb"))
    paths = []
    for name in names:
        matches = [path for path in find([]) if path.name.startswith(name)]
        if name.endswith(".ipynb") and Path(name).is_file():
            matches = [Path(name)]
        if not matches:
            sys.exit(f"no notebook is named {name}")
        paths += matches
    return paths


def run(path: Path) -> nbformat.NotebookNode:
    notebook: nbformat.NotebookNode = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="gonb",
        timeout=CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        skip_cells_with_tag=WIDGETS_TAG,
        resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["-raw_error", "-logtostderr=false", "-stderrthreshold=FATAL", "-log_file=/dev/null"],
    ).execute()
    return notebook


def shown(notebook: nbformat.NotebookNode) -> list[str]:
    """Returns the lines that a notebook's outputs show, with a digest for each image."""
    lines = []
    for number, cell in enumerate(notebook.cells, start=1):
        # Printed text and displays travel apart, so their order is not fixed.
        for output in sorted(cell.get("outputs", []), key=lambda output: output.output_type):
            data = output.get("data", {"text/plain": output.get("text", "")})
            lines += [f"cell {number}: {line}" for line in data.get("text/plain", "").splitlines()]
            if "image/png" in data:
                digest = hashlib.sha256(data["image/png"].encode()).hexdigest()
                lines.append(f"cell {number}: image {digest[:12]}")
    return lines


def execute(path: Path, check: bool) -> bool:
    """Runs one notebook, and reports whether all went well."""
    try:
        notebook = run(path)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        print(f"{path.name} failed, and is unchanged:")
        print(re.sub(r"\x1b\[[0-9;]*m", "", str(error)))
        return False
    if check:
        saved = nbformat.read(path, as_version=4)
        changes = list(difflib.unified_diff(shown(saved), shown(notebook), "saved", "now", n=0, lineterm=""))
        print(f"{path.name}: {'differs' if changes else 'same outputs'}", *changes, sep="\n")
        return not changes
    draft = path.with_name(f".{path.name}.draft")
    nbformat.write(notebook, draft)
    draft.replace(path)
    print(f"{path.name}: saved, {path.stat().st_size // 1000} kB")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(prog="notebooks/execute", description=__doc__)
    parser.add_argument("names", nargs="*", help="paths, or starts of names such as 01 (default: all)")
    parser.add_argument("--check", action="store_true", help="compare with the saved outputs, and save nothing")
    arguments = parser.parse_args()
    outcomes = [execute(path, arguments.check) for path in find(arguments.names)]
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()

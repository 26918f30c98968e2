"""A folder of .nl files, solved by nlptr and its peers in turn."""

import csv
import math
import os
import statistics
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from .solvers import SCIPYS, Answer, solve, title

# A problem is small if it has at most this many variables and constraints together.
SMALL = 200
# Objectives differ if they are this far apart, relative to the peer's if that is above one.
DIFFERENT = 1e-4
# The shift in the mean of evaluation counts, which keeps trivial problems from deciding it.
SHIFT = 10
COLUMNS = ("status", "objective", "violation", "iterations", "evaluations", "seconds", "megabytes")


def dimensions(path: Path) -> tuple[int, int]:
    """The numbers of variables and constraints. The header is text even in a binary file."""
    with path.open("rb") as file:
        file.readline()
        try:
            variables, constraints = map(int, file.readline().split()[:2])
        except ValueError:
            raise ValueError(f"{path} is not a .nl file") from None
    return variables, constraints


def size_class(path: Path) -> str:
    return "small" if sum(dimensions(path)) <= SMALL else "large"


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    shifted = [value + shift for value in values]
    return statistics.geometric_mean(shifted) - shift if shifted else math.nan


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Prints a Markdown table whose first row is its heading."""
    cells = [[f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)), "|")


def standing(ours: Sequence[Answer], theirs: Sequence[Answer]) -> tuple[int, float, float, int, int]:
    """On the problems that both solve: their number, our time and evaluations over the peer's,
    and how many of our objectives are better and worse."""
    both = [(a, b) for a, b in zip(ours, theirs, strict=True) if a.solved and b.solved]
    gaps = [a.sense * (a.objective - b.objective) / max(1, abs(b.objective)) for a, b in both]
    return (
        len(both),
        geometric_mean(a.seconds / b.seconds for a, b in both),
        geometric_mean((a.evaluations for a, _ in both), SHIFT)
        / geometric_mean((b.evaluations for _, b in both), SHIFT),
        sum(gap < -DIFFERENT for gap in gaps),
        sum(gap > DIFFERENT for gap in gaps),
    )


def report(size: str, paths: list[Path], answers: dict[str, list[Answer]]) -> None:
    print(f"\n{len(paths)} {size} problems. Ratios are nlptr's over the peer's, where both solve.\n")
    heading = ("solver", "solved", "false claims", "both", "time", "evaluations", "better", "worse")
    rows: list[Sequence[object]] = [heading]
    for solver, theirs in answers.items():
        counts = sum(a.solved for a in theirs), sum(a.status == "false-claim" for a in theirs)
        ratios = 5 * ("",) if solver == "nlptr" else standing(answers["nlptr"], theirs)
        rows.append((title(solver), *counts, *ratios))
    print_table(rows)
    for solver in list(answers)[1:]:
        pairs = [(p.stem, a, b) for p, a, b in zip(paths, answers["nlptr"], answers[solver], strict=True)]
        slower = sorted(((a.seconds / b.seconds, name) for name, a, b in pairs if a.solved and b.solved))
        lost = [name for name, a, b in pairs if b.solved and not a.solved]
        print(f"\nSolved by {title(solver)} and not by nlptr:", ", ".join(lost) or "none")
        print("Highest time ratios:", ", ".join(f"{name} {ratio:.2g}" for ratio, name in slower[:-9:-1]))


def compare(paths: list[Path], peers: list[str], limit: float, table: Path | None) -> None:
    """Solves each problem with each solver before the next, so that all meet the same load."""
    sizes = {path: size_class(path) for path in paths}
    with open(table or os.devnull, "w", newline="", buffering=1) as file:
        writer = csv.writer(file)
        writer.writerow(("problem", "variables", "constraints", "solver", *COLUMNS))
        for size in sorted(set(sizes.values()), reverse=True):
            chosen = [path for path in paths if sizes[path] == size]
            solvers = ["nlptr", *(peer for peer in peers if size == "small" or peer not in SCIPYS)]
            titles = {solver: title(solver) for solver in solvers}
            answers: dict[str, list[Answer]] = {solver: [] for solver in solvers}
            for number, path in enumerate(chosen, 1):
                for solver in solvers:
                    answer = solve(solver, path, limit)
                    answers[solver].append(answer)
                    measured = (getattr(answer, column) for column in COLUMNS)
                    writer.writerow((path.stem, *dimensions(path), titles[solver], *measured))
                outcomes = (f"{solver} {answers[solver][-1].status}" for solver in solvers)
                print(f"{number}/{len(chosen)} {path.stem}:", ", ".join(outcomes), file=sys.stderr)
            report(size, chosen, answers)

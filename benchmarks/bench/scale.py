"""How time and memory grow with the size of a model."""

import math
from collections.abc import Sequence

from .compare import dimensions, print_table
from .models import MODELS, written
from .solvers import solve, title


def scale(sizes: list[int], peers: list[str], limit: float) -> None:
    heading = ("variables", "solver", "status", "objective", "iterations", "seconds", "time ratio")
    for name in MODELS:
        rows: list[Sequence[object]] = [(*heading, "µs/iteration/variable", "peak MB", "kB/variable")]
        for size in sizes:
            path = written(name, size)
            variables, _ = dimensions(path)
            answers = {solver: solve(solver, path, limit) for solver in ("nlptr", *peers)}
            ours = answers["nlptr"]
            for solver, answer in answers.items():
                comparable = answer is not ours and answer.solved and ours.solved
                ratio = ours.seconds / answer.seconds if comparable else ""
                pace = 1e6 * answer.seconds / (answer.iterations or math.nan) / variables
                outcome = answer.status, f"{answer.objective:.7g}", answer.iterations, answer.seconds
                memory = f"{answer.megabytes:.0f}", 1e3 * answer.megabytes / variables
                rows.append((variables, title(solver), *outcome, ratio, pace, *memory))
        print(f"\n{name}. The time ratio is nlptr's over the peer's.\n")
        print_table(rows)

"""Two models of any size, written as .nl files by Pyomo."""

import hashlib
import math
from pathlib import Path

import pyomo.environ as pyo

from . import CACHE


def crane(variables: int) -> pyo.ConcreteModel:
    """Moves a trolley and stills the load that hangs from it. The KKT matrix is banded."""
    steps, duration, distance, gravity = max(2, variables // 5 - 1), 8.5, 4.0, 3.0
    length = duration / steps
    model = pyo.ConcreteModel()
    times = range(steps + 1)
    position = model.position = pyo.Var(times, initialize=lambda _, k: distance * k / steps)
    speed = model.speed = pyo.Var(times, bounds=(-0.7, 0.7), initialize=0)
    angle = model.angle = pyo.Var(times, bounds=(-0.2, 0.2), initialize=0)
    spin = model.spin = pyo.Var(times, initialize=0)
    push = model.push = pyo.Var(times, bounds=(-0.6, 0.6), initialize=0)
    model.effort = pyo.Objective(expr=length * sum(push[k] ** 2 + 5 * angle[k] ** 2 for k in times))
    swing = [-gravity * pyo.sin(angle[k]) - push[k] * pyo.cos(angle[k]) for k in times]
    model.motion = pyo.ConstraintList()
    for state, rate, end in (
        (position, speed, distance),
        (speed, push, 0),
        (angle, spin, 0),
        (spin, swing, 0),
    ):
        model.motion.add(state[0] == 0)
        model.motion.add(state[steps] == end)
        for k in range(steps):
            model.motion.add(state[k + 1] - state[k] == length / 2 * (rate[k] + rate[k + 1]))
    return model


def electrolyte(variables: int) -> pyo.ConcreteModel:
    """Places charge in a grounded square to shape its potential, by the Poisson-Boltzmann equation.
    The KKT matrix is a two-dimensional grid."""
    side = max(2, round(math.sqrt(variables / 2)))
    spacing = 1 / (side + 1)
    points = [(i, j) for i in range(1, side + 1) for j in range(1, side + 1)]
    model = pyo.ConcreteModel()
    potential = model.potential = pyo.Var(points, bounds=(-0.8, 0.8), initialize=0)
    charge = model.charge = pyo.Var(points, bounds=(-60, 60), initialize=0)
    model.field = pyo.ConstraintList()
    misses = []
    for i, j in points:
        wanted = math.sin(2 * math.pi * i * spacing) * math.sin(math.pi * j * spacing)
        misses.append((potential[i, j] - wanted) ** 2 + 1e-5 * charge[i, j] ** 2)
        around = sum(potential[p] for p in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)) if p in potential)
        source = charge[i, j] - 10 * pyo.sinh(potential[i, j])
        model.field.add(4 * potential[i, j] - around == spacing**2 * source)
    model.miss = pyo.Objective(expr=spacing**2 * sum(misses))
    return model


MODELS = {"crane": crane, "electrolyte": electrolyte}


def written(name: str, variables: int) -> Path:
    """The model's .nl file, which is kept until this module changes."""
    edition = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:12]
    path = CACHE / "models" / edition / f"{name}{variables}.nl"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        MODELS[name](variables).write(str(partial), format="nl")
        partial.replace(path)
    return path

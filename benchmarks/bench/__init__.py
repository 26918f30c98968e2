"""Measures nlptr beside other solvers. Start it with benchmarks/run."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / ".cache" / "benchmarks"

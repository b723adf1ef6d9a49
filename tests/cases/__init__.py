"""Small knowledge bases, each with a query and its right rows. README.md describes the fields."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent


def read_cases(name):
    lines = (FOLDER / name).read_text(encoding="utf-8").split("\n")
    return [json.loads(line) for line in lines if line.strip()]


def answer_set(case):
    """None if there is no model."""
    return None if case["answers"] is None else set(map(tuple, case["answers"]))

"""Prints constraints for pip that hold each requirement of pyproject.toml to its lower bound."""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

_FLOOR = re.compile(r"([\w.-]+).*?>=\s*([\w.]+)")

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    if unbounded := [each for each in project["dependencies"] if not _FLOOR.match(each)]:
        sys.exit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}")
    floors = map(_FLOOR.match, chain(project["dependencies"], *project["optional-dependencies"].values()))
    print(*sorted({f"{floor[1]}=={floor[2]}" for floor in floors if floor}), sep="\n")

"""Finds the program behind a node: one of our modules, or another package's executable."""

import os
import shutil
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_SUFFIX = "_node"


@cache
def node_modules() -> dict[str, str]:
    """The module of each of our nodes. A file NAME_node.py, in any folder, is the node NAME."""
    paths = (path.relative_to(_ROOT.parent) for path in sorted(_ROOT.rglob(f"*{_SUFFIX}.py")))
    return {path.stem.removesuffix(_SUFFIX): ".".join(path.with_suffix("").parts) for path in paths}


def sourced_prefixes() -> list[str]:
    """The ROS installations and workspaces that this shell has sourced."""
    return [path for path in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if path]


def find_executable(package: str, executable: str) -> str | None:
    """Where `ros2 run` would find it."""
    for prefix in sourced_prefixes():
        if found := shutil.which(Path(prefix, "lib", package, executable)):
            return str(found)
    return None

"""Message classes by the type names that bags use."""

import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from pursuit_nodes.graph.programs import sourced_prefixes
from pursuit_nodes.graph.specs import PACKAGE
from pursuit_nodes.ros.message_cache import activate_messages


def message_class(kind: str) -> Any:
    """The class for `package/msg/Name`, or None if it is not installed.

    The name may come from a stranger's bag, so only ROS interface packages are imported.
    """
    parts = re.fullmatch(r"([a-z][a-z0-9_]*)/msg/([A-Z][A-Za-z0-9]*)", kind)
    if parts is None:
        return None
    prefixes = [sys.prefix, *sourced_prefixes()]
    if parts[1] == PACKAGE:
        activate_messages()
    elif not any(Path(prefix, "share", f"{kind}.idl").is_file() for prefix in prefixes):
        return None
    try:
        return getattr(import_module(f"{parts[1]}.msg"), parts[2], None)
    except ImportError:
        return None

"""A back end consumes `<robot>/cmd_vel` and produces `<robot>/pose`.

Each module has a pure `backend(scenario, options, scratch) -> Backend`, where `scratch` is a
folder for this run's generated files. It may also have `preflight(scenario, options)`, which
looks at this machine and raises InputError to say what is missing.
"""

from importlib import import_module
from types import ModuleType

from pursuit_core.errors import InputError, choices_hint

BACKENDS = ("sim", "rig", "virtual-rig", "turtlesim", "gazebo")


def backend_module(name: str) -> ModuleType:
    if name not in BACKENDS:
        raise InputError(f"backend: '{name}' is unknown; {choices_hint(name, BACKENDS)}")
    return import_module(f"{__name__}.{name.replace('-', '_')}")

"""Makes `pursuit_bringup.msg` importable outside a colcon workspace, by generating it once."""

import ctypes
import hashlib
import importlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from pursuit_core import __version__
from pursuit_core.errors import InputError
from pursuit_core.formats.resources import share_directory
from pursuit_nodes.graph.programs import sourced_prefixes

_CMAKE_LISTS = """\
cmake_minimum_required(VERSION 3.21)
project(pursuit_bringup)
set(PYTHON_ONLY ON)
include(msg/interfaces.cmake)
ament_package()
"""
_PACKAGE_XML = f"""\
<package format="3">
  <name>pursuit_bringup</name><version>{__version__}</version><description>Messages</description>
  <maintainer email="maintainers@example.org">The pursuit_bringup maintainers</maintainer>
  <license>Apache-2.0</license><member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""


def require_ros() -> None:
    """Says how to get ROS 2 on this machine, if it is absent."""
    if importlib.util.find_spec("rclpy"):
        return
    here = f"{platform.system()} {platform.machine()}"
    if here == "Linux x86_64" and sys.version_info < (3, 14):
        fix = "in a venv, install this package with its [ros] extra, or source a ROS 2 installation"
    else:
        fix = (
            f"pip has it only for Linux x86_64 with Python 3.10 to 3.13, and this is {here} with"
            f" Python {platform.python_version()}; install ROS 2 Jazzy and build with colcon"
        )
    raise InputError(f"ROS 2 (rclpy) is not installed: {fix}. `pursuit simulate` needs no ROS")


def refuse_old_ros() -> None:
    """Humble gives callbacks no times of arrival, and ignores our limit on discovery."""
    rclpy = importlib.util.find_spec("rclpy")
    # ROS_DISTRO may be left over from a sourced installation that a venv hides.
    if rclpy and rclpy.origin and not Path(rclpy.origin).with_name("event_handler.py").exists():
        raise InputError(
            "this ROS 2 is Humble or older, and Jazzy or later is needed. In a shell where it is"
            " not sourced, install this package with its [ros] extra in a venv, which brings Jazzy"
        )


def activate_messages() -> None:
    """After this, `import pursuit_bringup.msg` works in this process."""
    require_ros()
    refuse_old_ros()
    spec = importlib.util.find_spec("pursuit_bringup")
    # A checkout's folder of that name would pass as a namespace package, which has no origin.
    if spec and spec.origin:
        return
    prefix = _cached_prefix()
    # ROS opens type support by bare file name, which finds a library that is already loaded.
    for library in sorted(prefix.glob("lib/*.so")):
        ctypes.CDLL(str(library))
    sys.path.append(str(prefix / "python"))
    sys.modules.pop("pursuit_bringup", None)
    importlib.invalidate_caches()


def _sources() -> list[Path]:
    return sorted(path for path in (share_directory() / "msg").iterdir() if path.is_file())


def _cache_key() -> str:
    import numpy as np

    digest = hashlib.sha256(f"{sys.version} {np.__version__} {_CMAKE_LISTS}".encode())
    for path in _sources():
        digest.update(path.name.encode() + path.read_bytes())
    for prefix in _ros_prefixes():
        for name in ("rclpy", "rosidl_generator_py", "rosidl_typesupport_fastrtps_c"):
            manifest = Path(prefix, "share", name, "package.xml")
            if manifest.is_file():
                digest.update(bytes(manifest) + manifest.read_bytes())
    return digest.hexdigest()[:16]


def _ros_prefixes() -> list[str]:
    prefixes = dict.fromkeys([sys.prefix, *sourced_prefixes()])
    return [prefix for prefix in prefixes if Path(prefix, "share/ament_index").is_dir()]


def _cached_prefix() -> Path:
    import fcntl  # POSIX only, and `require_ros` must be able to speak first

    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pursuit_bringup"
    prefix = cache.absolute() / _cache_key()
    if prefix.is_dir():
        return prefix
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with open(prefix.with_suffix(".lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not prefix.is_dir():
                _generate(prefix)
    except OSError as error:
        raise InputError(
            f"cannot write {cache}: {error.strerror}; set XDG_CACHE_HOME to a writable folder"
        ) from None
    return prefix


def _check_tools(path: str) -> None:
    tools = (os.environ.get("CC", "cc"), os.environ.get("CXX", "c++"), "make", "cmake")
    missing = [tool for tool in tools if not shutil.which(tool.split(" ")[0], path=path)]
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append("Python's headers")
    if missing:
        raise InputError(
            f"generating the ROS messages needs a compiler; missing: {', '.join(missing)}."
            " On Debian or Ubuntu: sudo apt install build-essential cmake python3-dev"
        )


def _generate(prefix: Path) -> None:
    """Builds in a scratch folder and renames at the end, so a cut-off build is never used."""
    prefixes = os.pathsep.join(_ros_prefixes())
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    _check_tools(path)
    environment = os.environ | {
        "AMENT_PREFIX_PATH": prefixes,
        "CMAKE_PREFIX_PATH": prefixes,
        "MAKEFLAGS": "",
        "PATH": path,
    }
    log, staging = prefix.with_suffix(".log"), prefix.with_suffix(".partial")
    shutil.rmtree(staging, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix="pursuit-msg-") as scratch, open(log, "w") as output:
        source = Path(scratch)
        shutil.copytree(share_directory() / "msg", source / "msg", copy_function=shutil.copyfile)
        (source / "CMakeLists.txt").write_text(_CMAKE_LISTS)
        (source / "package.xml").write_text(_PACKAGE_XML)
        configure = [
            f"-DCMAKE_INSTALL_PREFIX={source / 'install'}",
            "-DCMAKE_INSTALL_RPATH=$ORIGIN",
            "-DBUILD_TESTING=OFF",
            "-DPYTHON_INSTALL_DIR=python",
            f"-DPython3_EXECUTABLE={sys.executable}",
        ]
        steps = {
            "configuring": ["-S", ".", "-B", "build", *configure],
            "compiling": ["--build", "build", "--parallel", str(os.cpu_count() or 1)],
            "installing": ["--install", "build"],
        }
        for label, arguments in steps.items():
            print(f"Generating the ROS messages, once: {label}", file=sys.stderr, flush=True)
            command = ["cmake", *arguments]
            done = subprocess.run(
                command, cwd=source, env=environment, stdout=output, stderr=output
            )
            if done.returncode:
                raise InputError(f"{label} the ROS messages failed; the cause is in {log}")
        shutil.move(source / "install", staging)
    staging.rename(prefix)

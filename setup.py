"""Installs with pip what CMakeLists.txt installs with colcon. Metadata is in setup.cfg."""

from pathlib import Path

from setuptools import setup

SHARE = "share/pursuit_bringup"
FOLDERS = ("config", "firmware", "launch", "msg")

setup(
    # Not in setup.cfg, which colcon also reads, from folders that have no README.
    long_description=Path("README.md").read_text(encoding="utf-8"),
    data_files=[
        (f"{SHARE}/{path.parent.as_posix()}", [path.as_posix()])
        for folder in FOLDERS
        for path in sorted(Path(folder).rglob("*.*"))
        if path.is_file() and path.suffix != ".pyc"
    ],
)

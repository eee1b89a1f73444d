"""Builds the wheel and the source package for pip, as a backend in the sense of PEP 517.

The shared library is built by the project's own Makefile, in a copy of the sources that it needs.
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CARRIED = "source"  # in a source package, this folder stands for the top of the repository
DATE = (2020, 1, 1, 0, 0, 0)  # of every file, so that the same sources give the same package
SECONDS = 1577836800


def _top() -> Path:
    for folder in (HERE / CARRIED, HERE.parent.parent):
        if (folder / "osmo.h").is_file():
            return folder
    raise SystemExit("osmo.h is not two folders above tools/python. Install from a whole copy of "
                     "the repository, with pip 21.3 or later, as older ones copy this folder away")


def _setting(file: str, pattern: str) -> str:
    return str(re.findall(pattern, (_top() / file).read_text(encoding="utf-8"))[0])


def _version() -> str:
    return _setting("osmo.h", r'#define OSMO_VERSION "(.*)"')


def _read(folder: Path, *patterns: str) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes()
            for pattern in patterns for path in sorted(folder.glob(pattern))}


def _library_sources() -> dict[str, bytes]:
    layers = _setting("tools/python/python.mk", r"READER_LAYERS = (.*)").split()
    return _read(_top(), "osmo.h", "Makefile", "tools/library.c", "tools/python/python.mk",
                 *(f"tools/{folder}/*.[ch]" for folder in layers + ["python"]))


def _modules() -> dict[str, bytes]:
    return _read(HERE, "osmo/*.py", "osmo/py.typed")


def _metadata() -> bytes:
    return (f"Metadata-Version: 2.1\nName: osmo\nVersion: {_version()}\n"
            "Summary: Drops and cells whose membrane lets water through and holds solute back\n"
            "Requires-Python: >=3.8\nDescription-Content-Type: text/markdown\n\n"
            ).encode() + (HERE / "README.md").read_bytes()


def _make() -> str:
    for name in (os.environ.get("MAKE", "gmake"), "make", "mingw32-make"):
        if shutil.which(name):
            return name
    raise SystemExit("osmo is compiled as it is installed, which needs GNU make and a C compiler. "
                     "make was not found")


def _build_library() -> dict[str, bytes]:
    environment = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"}
    if "CC" not in environment and not shutil.which("cc"):
        environment["CC"] = "clang" if shutil.which("clang") else "gcc"
    if "CFLAGS" in environment:  # conda and others set it, perhaps with no level
        environment["CFLAGS"] = "-O2 " + environment["CFLAGS"]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in _library_sources().items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        command = [_make(), f"-j{min(os.cpu_count() or 1, 4)}", "shared", "BUILD=osmo"]
        if subprocess.run(command, cwd=folder, env=environment).returncode:
            raise SystemExit("osmo's library could not be compiled; see above. It needs GNU make "
                             "and a C99 compiler, which CC in the environment may name")
        return _read(Path(folder), "osmo/libosmo.so", "osmo/libosmo.dylib", "osmo/libosmo.dll")


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    """ctypes ties the wheel to a platform, but to no version of Python."""
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"osmo-{_version()}.dist-info"
    files = {**_modules(), **_build_library(), f"{info}/METADATA": _metadata(),
             f"{info}/WHEEL": ("Wheel-Version: 1.0\nGenerator: osmo\nRoot-Is-Purelib: false\n"
                               f"Tag: {tag}\n").encode()}
    record = "".join(_record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    wheel_name = f"osmo-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, DATE)
            entry.external_attr = (0o100755 if "libosmo" in name else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel_name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = {**_read(HERE, "pyproject.toml", "build_package.py", "README.md"), **_modules(),
             **{f"{CARRIED}/{name}": content for name, content in _library_sources().items()},
             "PKG-INFO": _metadata()}
    stem = f"osmo-{_version()}"
    with tarfile.open(Path(sdist_directory, stem + ".tar.gz"), "w:gz") as package:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{stem}/{name}")
            entry.size, entry.mtime = len(content), SECONDS
            package.addfile(entry, io.BytesIO(content))
    return stem + ".tar.gz"

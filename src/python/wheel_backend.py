"""Builds the wheel (PEP 517): the package, and the engine as `dotnet publish` makes it for this machine.

It needs nothing but the .NET SDK, so it works where pip can reach no index, as on many clusters.
"""

import base64
import hashlib
import shutil
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import tomllib

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def build_wheel(wheel_directory: str, config_settings: dict[str, Any] | None = None, metadata_directory: str | None = None) -> str:
    project = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
    version = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
    tag = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "wheel")
        shutil.copytree(HERE / "ecoepi", tree / "ecoepi", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(HERE / "ecoepi_command.py", tree)
        publish(tree / "ecoepi" / "engine", Path(scratch, "build"))
        info = tree / f"ecoepi-{version}.dist-info"
        info.mkdir()
        shutil.copy(ROOT / "LICENSE", info)
        (info / "METADATA").write_text(metadata(project, str(version)))
        (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: ecoepi\nRoot-Is-Purelib: false\nTag: {tag}\n")
        scripts = "".join(f"{name} = {function}\n" for name, function in project["scripts"].items())
        (info / "entry_points.txt").write_text(f"[console_scripts]\n{scripts}")
        name = f"ecoepi-{version}-{tag}.whl"
        pack(tree, f"{info.name}/RECORD", Path(wheel_directory, name))
    return name


def publish(folder: Path, scratch: Path) -> None:
    if shutil.which("dotnet") is None:
        raise SystemExit("Building ecoepi from source needs the .NET 10 SDK, and there is no dotnet on PATH. A wheel needs none.")
    platform = ["dotnet", "msbuild", "src/EcoEpiGpu.Cli", "-getProperty:NETCoreSdkPortableRuntimeIdentifier"]
    runtime = subprocess.run(platform, cwd=ROOT, check=True, capture_output=True, text=True).stdout.strip()
    options = ["-r", runtime, "--self-contained", "-p:RunAnalyzers=false", "-p:DebugType=none", "--disable-build-servers"]
    subprocess.run(["dotnet", "publish", "src/EcoEpiGpu.Cli", *options, "--artifacts-path", scratch, "-o", folder], cwd=ROOT, check=True)


def metadata(project: dict[str, Any], version: str) -> str:
    lines = ["Metadata-Version: 2.1", f"Name: {project['name']}", f"Version: {version}", f"Summary: {project['description']}"]
    lines += [f"License: {project['license']}", f"Requires-Python: {project['requires-python']}"]
    lines += [f"Requires-Dist: {name}" for name in project["dependencies"]]
    for extra, names in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {name}; extra == "{extra}"' for name in names)]
    return "\n".join(lines) + "\n"


def pack(tree: Path, record: str, wheel: Path) -> None:
    lines = []
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(path for path in tree.rglob("*") if path.is_file()):
            name, content = path.relative_to(tree).as_posix(), path.read_bytes()
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
            lines.append(f"{name},sha256={digest},{len(content)}\n")
            archive.write(path, name)
        archive.writestr(record, "".join(lines) + f"{record},,\n")

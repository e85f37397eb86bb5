"""The `ecoepi` command. It stands apart from the package, which takes longer to import than most commands take to run."""

import os
import subprocess
import sys
from pathlib import Path


def engine() -> str:
    """The engine that came in the wheel, unless ECOEPI_ENGINE names another build."""
    own = Path(__file__).parent / "ecoepi" / "engine" / ("EcoEpiGpu.Cli.exe" if os.name == "nt" else "EcoEpiGpu.Cli")
    return os.environ.get("ECOEPI_ENGINE") or str(own)


def main() -> None:
    words = [engine(), *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(words))
    os.execv(words[0], words)

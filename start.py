"""Set up .venv if needed. Then open JupyterLab on the first lesson, or run the tests.

python start.py [JupyterLab options]
python start.py test [pytest options]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras: str) -> None:
    """Install geoteach into .venv, unless that was done here for this pyproject.toml."""
    stamp, complete = (ROOT / ".venv" / f"installed{each}.txt" for each in (extras, "[test]"))
    wanted = f"{ROOT}\n".encode() + (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and any(s.exists() and s.read_bytes() == wanted for s in (stamp, complete)):
        return
    print("Setting up .venv. This takes a few minutes, and only the first time.", flush=True)
    try:
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not create .venv ({error}). Delete it; on Debian, install python3-venv.")
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "-e", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed: see above. Check the network, and run this again.")
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"geoteach needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        set_up("[test]")
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run side by side instead
        command = [
            "pytest",
            "-n",
            "auto",
            "--maxprocesses",
            "4",
            "--dist",
            "loadfile",
            *arguments[1:],
        ]
    else:
        set_up("")
        command = ["geoteach", "lab", *arguments]  # on copies, so that notebooks/ stays as shipped
    os.chdir(ROOT)
    if os.name == "posix":
        os.execv(PYTHON, [str(PYTHON), "-m", *command])
    return subprocess.call([PYTHON, "-m", *command])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

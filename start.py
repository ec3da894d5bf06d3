"""Set up .venv if needed. Then open JupyterLab on the first lesson, or run the tests.

python start.py [JupyterLab options]
python start.py test [pytest options]
"""

import os
import subprocess
import sys
import time
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

HEARTBEAT = 15  # seconds between signs of life: pip says nothing while it unpacks
INTERRUPTED = 130  # the exit code of a program that was stopped with Ctrl-C


def set_up(extras: str) -> None:
    """Install geoteach into .venv, unless that was done here for this pyproject.toml."""
    wanted = f"{ROOT}\n".encode() + (ROOT / "pyproject.toml").read_bytes()
    for enough in (extras, "[test]"):
        if PYTHON.exists() and stamp(enough).exists() and stamp(enough).read_bytes() == wanted:
            return
    print("Setting up .venv. This takes a few minutes, and only the first time.")
    print("Step 1 of 2: making the environment.", flush=True)
    try:
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not create .venv ({error}). Delete it; on Debian, install python3-venv.")
    print("Step 2 of 2: fetching and installing the packages.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    if run_with_heartbeat([*pip, "install", "-e", f".{extras}"]) != 0:
        sys.exit("The installation failed: see above. Check the network, and run this again.")
    stamp(extras).write_bytes(wanted)


def stamp(extras: str) -> Path:
    """The file that tells what was installed. It is written last, when all has gone well."""
    return ROOT / ".venv" / f"installed{extras}.txt"


def run_with_heartbeat(command: list[str]) -> int:
    """Run a long command, and show now and then that it is still at work."""
    started = time.monotonic()
    with subprocess.Popen(command, cwd=ROOT) as process:
        while True:
            try:
                return process.wait(HEARTBEAT)
            except subprocess.TimeoutExpired:
                print(f"Still installing ({time.monotonic() - started:.0f} s).", flush=True)


def run_to_its_end(command: list[str]) -> int:
    """Run a program that answers Ctrl-C itself. It gets the key too, so go on waiting for it."""
    process = subprocess.Popen(command)
    while True:
        with suppress(KeyboardInterrupt):
            return process.wait()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"geoteach needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    try:
        set_up("[test]" if testing else "")
    except KeyboardInterrupt:
        print("\nStopped. Run this again to finish setting up.")
        return INTERRUPTED

    command = [str(PYTHON), "-m"]
    if testing:
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run side by side instead
        command += ["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        command += arguments[1:]
    else:
        command += ["geoteach", "lab", *arguments]  # on copies, so that notebooks/ stays as shipped
    os.chdir(ROOT)
    if os.name == "posix":  # become the program, so that stopping this process stops it
        os.execv(PYTHON, command)
    return run_to_its_end(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

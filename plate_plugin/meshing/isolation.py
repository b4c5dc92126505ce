"""Runs a job in a gmsh of its own: in this process where that disturbs no one, else in a child."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from plate_plugin.errors import InputError
from plate_plugin.meshing.jobs import OUT_OF_TIME, FileJob, Job, RawMesh
from plate_plugin.scratch import scratch_folder

# A process has one gmsh, and it is not thread-safe.
GMSH_LOCK = threading.RLock()


def run_job(job: Job, *, apart: bool = False) -> RawMesh:
    """Do a job of our own making, in a child only if asked or if the caller's gmsh is running."""
    if not apart:
        from plate_plugin.meshing.kernel import session, work

        with GMSH_LOCK:
            if not session.is_running():
                with session.leaving_no_trace():
                    return work.perform(job)
    return run_in_child(job)


def run_in_child(job: Job, folder: Path | None = None) -> RawMesh:
    """Do a job in a child process that works in `folder`, or in an empty one."""
    with scratch_folder() as scratch:
        exchange, log = Path(scratch, "exchange"), Path(scratch, "log")
        exchange.write_bytes(pickle.dumps(job))
        search_path = [str(Path(entry).absolute()) for entry in sys.path]
        script = str(Path(__file__).with_name("child.py"))
        with log.open("wb") as output:
            status = _call(
                [sys.executable, "-S", "-P", script, str(exchange), *search_path],
                folder or scratch,
                output.fileno(),
            )
        if status == OUT_OF_TIME and isinstance(job, FileJob):
            raise InputError(
                f"gmsh was stopped at the time limit of {job.time_limit:g} s; "
                "look for an endless loop, or raise time_limit"
            )
        answer = None if status else pickle.loads(exchange.read_bytes())
        if isinstance(answer, InputError):
            raise answer
        if not isinstance(answer, RawMesh):
            last_words = log.read_text(errors="replace").strip().splitlines()[-1:]
            raise InputError(
                f"gmsh ended without a mesh ({': '.join([f'status {status}', *last_words])}); "
                "check the geometry in gmsh itself"
            )
        return answer


def _call(command: list[str], folder: Path, output: int) -> int:
    child = subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=output,
        start_new_session=True,
    )
    try:
        return child.wait()
    finally:
        if child.returncode != 0:
            # The child leads a process group, which holds whatever a script has started.
            if sys.platform != "win32":
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(child.pid, signal.SIGKILL)
            child.kill()
            child.wait()

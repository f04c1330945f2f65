"""Starting a program so that it can be ended together with whatever it starts, on any system."""

import os
import signal
import subprocess
import time
from contextlib import suppress

from warehouse.system import IS_POSIX

# For Popen's `creationflags`. On Windows it keeps Ctrl-C from the child, as a group of its own does on POSIX.
OWN_GROUP_FLAGS: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
# A process that assists with a PDF takes as long to start as about half this many pages take to read.
PAGES_PER_ASSISTANT = 100
# How long a worker may outlive a parent that was killed.
_SECONDS_BETWEEN_LOOKS = 0.5


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kill_with_children(pid: int) -> None:
    """On POSIX the process must lead a group. One that has ended already is no error."""
    if IS_POSIX:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    with suppress(psutil.Error):
        leader = psutil.Process(pid)
        # The leader comes last, since it may be this process.
        for process in [*leader.children(recursive=True), leader]:
            with suppress(psutil.Error):
                process.kill()


def was_killed(exit_code: int) -> bool:
    """Whether a program, or the shell around it, ended as one does that Linux kills for want of memory."""
    return IS_POSIX and exit_code in (-signal.SIGKILL, 128 + signal.SIGKILL)


def die_with(parent: int) -> None:
    """Wait for the process that started this one to end, then end this one and its children. Run it in a thread."""
    if IS_POSIX:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    else:
        import psutil

        # Windows gives an orphan no new parent, and puts a virtual environment's launcher between the two.
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    kill_with_children(os.getpid())

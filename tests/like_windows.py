"""Makes this process refuse stackfactor what Windows would. It is no substitute for a run on Windows.

Libraries keep the POSIX calls, since on Windows they take branches of their own. To reach worker processes too, a test
copies this file to a folder on PYTHONPATH as `sitecustomize.py`.
"""

import builtins
import ctypes
import errno
import fcntl
import io
import os
import select
import signal
import sys
from contextlib import suppress
from pathlib import Path

PRODUCT = {"expectations", "extractors", "loaders", "stackfactor", "transforms", "warehouse"}
MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}
ATTRIBUTES = {
    os: "O_DIRECTORY O_NOFOLLOW O_NONBLOCK chown fchmod fork geteuid getpgid getuid killpg mkfifo nice "
    "register_at_fork sched_getaffinity setsid symlink sysconf uname",
    signal: "SIGALRM SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 alarm setitimer",
    select: "epoll poll select",  # there, select takes sockets only
}


def is_product(names):
    return (names.get("__package__") or "").partition(".")[0] in PRODUCT


def hide(module, names):
    hidden = {name: vars(module).pop(name) for name in names if name in vars(module)}

    def find(name):
        if name not in hidden or is_product(sys._getframe(1).f_globals):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return hidden[name]

    module.__getattr__ = find


def guard(owner, name):
    """Has the decorated check see each call's arguments first."""
    real = getattr(owner, name)

    def install(check):
        def guarded(*args, **options):
            check(*args, **options)
            return real(*args, **options)

        setattr(owner, name, guarded)

    return install


def refuse_if_open(path, dir_fd=None):
    """Whether this process or the one that started it has the file open, or any file of the folder."""
    path = Path(os.path.realpath(Path(f"/proc/self/fd/{dir_fd}" if dir_fd else "", os.fsdecode(path))))
    for pid in (os.getpid(), os.getppid()):
        for link in Path(f"/proc/{pid}/fd").glob("*"):
            with suppress(FileNotFoundError):
                if link.readlink().is_relative_to(path) and link.is_file():
                    raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))


for module, names in ATTRIBUTES.items():
    hide(module, names.split())


@guard(builtins, "__import__")
def no_posix_module(name, globals=None, *_, **__):
    if name in MODULES and is_product(globals or {}):
        raise ModuleNotFoundError(f"No module named {name!r}")


@guard(os, "open")
def no_opening_a_folder(path, *_, **__):
    if is_product(sys._getframe(2).f_globals) and Path(path).is_dir():
        raise PermissionError(errno.EACCES, "Permission denied", str(path))


@guard(os, "fsync")
def no_syncing_what_is_only_read(descriptor):
    if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(errno.EBADF, "Bad file descriptor")


@guard(os, "rename")
def no_renaming_over_a_file(source, target, **_):
    if Path(target).exists():
        raise FileExistsError(errno.EEXIST, "Cannot create a file when that file already exists", str(target))
    refuse_if_open(source)


@guard(os, "replace")
def no_replacing_an_open_file(source, target, **_):
    refuse_if_open(source)
    refuse_if_open(target)


guard(os, "unlink")(refuse_if_open)


@guard(ctypes.CDLL, "__init__")
def no_c_library(_, name, *__, **___):
    if name is None and is_product(sys._getframe(2).f_globals):
        raise TypeError("argument of type 'NoneType' is not iterable")


@guard(io, "text_encoding")
def no_default_encoding_in_pathlib(encoding, *_):
    assert encoding or not is_product(sys._getframe(3).f_globals), "text in the system's code page"

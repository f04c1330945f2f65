"""Runs LibreOffice to make a .docx of a .doc, RTF or .odt file."""

import os
import shutil
import subprocess
import time
from functools import cache
from pathlib import Path

from extractors.detect import detect_format
from extractors.faults import GET_ANOTHER_COPY
from extractors.options import Limits
from extractors.processes import kill_with_children, was_killed
from extractors.word.copies import make_copy
from warehouse.errors import FileError, PassingError
from warehouse.system import IS_POSIX

PROGRAMS = (
    "soffice",
    "libreoffice",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)
INSTALL = (
    "Install it with `sudo apt-get install libreoffice-writer` or `brew install --cask libreoffice`"
    if IS_POSIX
    else "Install LibreOffice"
)
# Named, so that a damaged file is refused rather than read as plain text.
FILTERS = {"doc": "MS Word 97", "rtf": "Rich Text Format", "odt": "writer8"}
# A report takes seconds, so a converter that is still running after this many has hung.
MOST_SECONDS = 600
# Of a profile that is made anew for each file: no macros, and no following of links to other files or to hosts.
SETTINGS = (
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
    ("Common/Security/Scripting", "DisableActiveContent", "true"),
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
)
# Holds even if the process that watches the clock is killed first.
PROCESSOR_LIMIT = ("sh", "-c", f'ulimit -t {MOST_SECONDS}; exec "$@"', "sh") if IS_POSIX else ()
# Runs a program with no network at all, where Linux lets a user do that.
ISOLATION = ("unshare", "--user", "--map-current-user", "--net")


def convert(path: Path, folder: Path, limits: Limits) -> Path:
    """The .docx, made from a copy in that empty folder."""
    kind = detect_format(path)
    copy = make_copy(path, kind, folder, limits)
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if not program:
        raise PassingError(
            f".doc, RTF and .odt files need LibreOffice Writer, which was not found. {INSTALL}, or save it as .docx."
        )
    start = [*_isolation(), *PROCESSOR_LIMIT, program, f"-env:UserInstallation={_profile(folder).as_uri()}"]
    task = [f"--infilter={FILTERS[kind]}", "--convert-to", "docx:MS Word 2007 XML", "--outdir", str(folder), str(copy)]
    _run([*start, "--headless", "--norestore", *task], folder, limits)
    if not (converted := copy.with_suffix(".docx")).is_file():
        raise FileError(f"it is damaged: LibreOffice Writer could not open it. {GET_ANOTHER_COPY}")
    return converted


def _profile(folder: Path) -> Path:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{group}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for group, name, value in SETTINGS
    )
    (folder / "profile" / "user").mkdir(parents=True)
    (folder / "profile" / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        encoding="utf-8",
    )
    return folder / "profile"


@cache
def _isolation() -> tuple[str, ...]:
    works = shutil.which(ISOLATION[0]) and not subprocess.run([*ISOLATION, "true"], capture_output=True).returncode
    return ISOLATION if works else ()


def _run(command: list[str], folder: Path, limits: Limits) -> None:
    environment = {"PATH": os.environ.get("PATH", os.defpath), "HOME": str(folder), "TMPDIR": str(folder)}
    if not IS_POSIX:
        environment |= {"SYSTEMROOT": os.environ.get("SYSTEMROOT", ""), "TEMP": str(folder), "TMP": str(folder)}
    quiet, start = subprocess.DEVNULL, time.monotonic()
    # In a group of its own, since soffice is a script that starts the real program.
    with subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=folder, env=environment, process_group=0
    ) as process:
        try:
            process.wait(min(MOST_SECONDS, limits.seconds_per_file))
        except subprocess.TimeoutExpired:
            limits.check("seconds_per_file", time.monotonic() - start, "LibreOffice was still reading it")
            raise FileError(f"LibreOffice had not read it after {MOST_SECONDS} seconds. Save it as .docx.") from None
        finally:
            if process.poll() is None:
                kill_with_children(process.pid)
    if was_killed(process.returncode):
        raise PassingError("LibreOffice was killed, perhaps for lack of memory. Try again.")

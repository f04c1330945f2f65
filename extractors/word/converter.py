"""Runs LibreOffice to make a .docx of a .doc, RTF or .odt file."""

import os
import re
import shutil
import signal
import subprocess
import time
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from extractors.archives import check_unpacked_size
from extractors.detect import cut_off, detect_format
from extractors.faults import GET_ANOTHER_COPY
from extractors.options import Limits
from extractors.safe_xml import events
from warehouse.errors import FileError, PassingError

PROGRAMS = ("soffice", "libreoffice", "/Applications/LibreOffice.app/Contents/MacOS/soffice")
INSTALL = "Install it with `sudo apt-get install libreoffice-writer` or `brew install --cask libreoffice`"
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
    ("Writer/Content/Update", "Link", "2"),
)
# Runs a program with no network at all, where Linux lets a user do that.
ISOLATION = ("unshare", "--user", "--map-current-user", "--net")


def convert(path: Path, folder: Path, limits: Limits) -> Path:
    """The .docx, made from a copy in that empty folder."""
    kind = detect_format(path)
    if kind == "odt":
        _check_odt(path, limits)
    elif kind == "rtf":
        _check_rtf(path.read_bytes())
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if not program:
        raise PassingError(
            f".doc, RTF and .odt files need LibreOffice Writer, which was not found. {INSTALL}, or save it as .docx."
        )
    copy = shutil.copyfile(path, folder / f"document.{kind}")
    command = [
        *_isolation(),
        program,
        f"-env:UserInstallation={_profile(folder).as_uri()}",
        "--headless",
        "--norestore",
    ]
    command += [
        f"--infilter={FILTERS[kind]}",
        "--convert-to",
        "docx:MS Word 2007 XML",
        "--outdir",
        str(folder),
        str(copy),
    ]
    _run(command, folder, limits)
    if not (converted := copy.with_suffix(".docx")).is_file():
        raise FileError(f"it is damaged: LibreOffice Writer could not open it. {GET_ANOTHER_COPY}")
    return converted


def _check_odt(path: Path, limits: Limits) -> None:
    """The limits and the refusal of entities hold before LibreOffice sees the file."""
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(archive, limits)
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rdf")) and member.file_size:
                with archive.open(member) as source:
                    for _, element in events(source):
                        element.clear()


def _check_rtf(data: bytes) -> None:
    """LibreOffice reads what there is of some cut-off files, and says nothing."""
    depth = place = 0
    token = re.compile(rb"\\bin(\d+) ?|\\[\\{}]|[{}]")
    while found := token.search(data, place):
        place = found.end() + int(found[1] or 0)
        depth += (found[0] == b"{") - (found[0] == b"}")
        if not depth:
            return
    raise cut_off("its rich text ends unfinished")


def _profile(folder: Path) -> Path:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{group}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for group, name, value in SETTINGS
    )
    (folder / "profile" / "user").mkdir(parents=True)
    (folder / "profile" / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
    )
    return folder / "profile"


@cache
def _isolation() -> tuple[str, ...]:
    works = shutil.which(ISOLATION[0]) and not subprocess.run([*ISOLATION, "true"], capture_output=True).returncode
    return ISOLATION if works else ()


def _run(command: list[str], folder: Path, limits: Limits) -> None:
    environment = {"PATH": os.environ.get("PATH", os.defpath), "HOME": str(folder), "TMPDIR": str(folder)}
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
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    if process.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL):
        raise PassingError("LibreOffice was killed, perhaps for lack of memory. Try again.")

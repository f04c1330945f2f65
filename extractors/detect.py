"""Tells a file's format from its content. The extension decides only how a refusal is worded."""

import re
from pathlib import Path

from extractors.faults import GET_ANOTHER_COPY, reading
from warehouse.errors import FileError

HEAD_BYTES = 8192
# Servers put pages of routing headers before those that describe the content.
MAIL_HEAD_BYTES = 1 << 17
CLAIMS = {
    **dict.fromkeys((".mdb", ".accdb"), "an Access database"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "a workbook"),
    **dict.fromkeys((".csv", ".tsv"), "delimited text"),
    **dict.fromkeys((".docx", ".docm", ".odt"), "a word-processor document"),
    ".dbf": "a dBase table",
    ".pdf": "a PDF",
    ".zip": "a zip archive",
}
# Access 1 and 2 encrypt the first page with a fixed key, so its first four bytes are always these.
ENCRYPTED_ACCESS_2 = b"\x77\x2c\x53\x20"
IMAGE = re.compile(rb"\x89PNG\r\n|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]|GIF8[79]a|BM.{4}\x00{4}|RIFF.{4}WEBP", re.DOTALL)
# The version, the date of the last change, and the first column's name and type.
DBASE = re.compile(
    rb"[\x03\x04\x05\x30-\x32\x43\x63\x83\x8b\x8e\xcb\xf5\xfb].[\x00-\x0c][\x00-\x1f].{28}[^\x00-\x20].{9}\x00[A-Z]",
    re.DOTALL,
)
# In the flags of a .doc, which are its eleventh and twelfth bytes.
WORD_ENCRYPTED = 0x0100
OTHER_CONTENT = {
    rb"\x7fELF|MZ.{0,62}\x00|\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe": "a program",
    rb"\x00.{3}ftyp|\x1aE\xdf\xa3|RIFF.{4}(AVI |WAVE)|ID3[\x02-\x04]|OggS\x00|fLaC\x00": "a video, photo or sound file",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\x00 ]": "an archive other than zip",
    rb"\xdb\xa5\x2d\x00|\x9b\xa5\x21\x00|[\x31\x32]\xbe\x00\x00\x00\xab": "a Word document older than Word 6",
    rb"%!PS": "a PostScript document",
    rb"SQLite format 3\x00": "an SQLite database",
    rb"PAR1[\x00-\x1f]": "a Parquet file",
    rb".{8}DUCK.\x00": "a DuckDB database",
    rb"\xffWPC": "a WordPerfect document",
}
# Formats that hold other files.
CONTAINERS = ("zip", "mail", "outlook")
MAIL_HEADERS = re.compile(r"(?:From [^\n]*\n)?(?:[!-9;-~]+:[^\n]*(?:\n[ \t][^\n]*)*\n)+")
HTML = re.compile(r"<(!doctype\s+html|html|head|body|table|meta|style|div)[\s>]", re.IGNORECASE)


class UnsupportedFormat(FileError):
    """A healthy file that is no table format, such as a slide show."""


def password_protected(program: str) -> FileError:
    return FileError(f"it is password-protected. Open it in {program} and save a copy without the password.")


def cut_off(what: str) -> FileError:
    return FileError(f"it is cut off: {what}. {GET_ANOTHER_COPY}")


def unsupported(path: Path, looks_like: str) -> FileError:
    """The refusal of other content: a failure if the name promised a table, else just not ours."""
    if claim := CLAIMS.get(path.suffix.lower()):
        return FileError(f"it is named as {claim}, but its content looks like {looks_like}. Check where it came from.")
    return UnsupportedFormat(
        f"it looks like {looks_like}, which is not read. Save any tables in it as .xlsx, CSV or PDF."
    )


def detect_format(path: Path) -> str:
    """A key of `extractors.READERS`, or one of CONTAINERS. Plain text is "delimited" until it is read."""
    with reading("file"):
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if not head:
            raise FileError("it is empty (0 bytes). Copy or download it again.")
        return _binary_format(path, head) or _text_format(path, head)


def holds_files(path: Path) -> bool:
    """Whether it is a container, or a PDF that may have attachments."""
    from extractors.pdf_attachments import may_have_attachments

    try:
        kind = detect_format(path)
    except FileError:
        return False  # it fails with its own message when it is read
    return kind in CONTAINERS or (kind == "pdf" and may_have_attachments(path))


def _binary_format(path: Path, head: bytes) -> str | None:
    if head[4:19] in (b"Standard Jet DB", b"Standard ACE DB"):
        return "access"
    if head.startswith(b"\x01\x00\x00\x00") and b"Rich" in head[:2048]:
        return "access2"
    if head.startswith(ENCRYPTED_ACCESS_2) and re.search(rb"[\x00-\x08]", head):  # as text, it starts "w,S "
        return "access2"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")):
        return _zip_format(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return _compound_format(path)
    if re.match(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00", head):  # Excel 2 to 4 have no container
        return "xls"
    if head.startswith(b"%PDF-") or re.search(rb"%PDF-\d\.\d\s*[\r\n]", head[:1024]):
        return "pdf"
    if IMAGE.match(head):
        return "image"
    if re.match(rb"(?:\xef\xbb\xbf)?\s*\{\\rtf", head):
        return "rtf"
    if DBASE.match(head):
        return "dbase"
    for signature, looks_like in OTHER_CONTENT.items():
        if re.match(signature, head, re.DOTALL):
            raise unsupported(path, looks_like)
    return None


def _zip_format(path: Path) -> str:
    import zipfile

    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise cut_off(
            "it starts as a workbook, document or zip archive, but its table of contents is missing"
        ) from None
    with archive:
        names = {name.lower().replace("\\", "/") for name in archive.namelist()}
        if "xl/workbook.xml" in names:
            return "xlsx"
        if "xl/workbook.bin" in names:
            raise FileError("it is a binary Excel workbook (.xlsb), which is not read. Save it as .xlsx.")
        if "[content_types].xml" in names:
            if any(name.startswith("xl/") for name in names):
                return "xlsx"
            if any(name.startswith("word/") for name in names):
                return "docx"
            # A workbook's parts may have any names; their content types say what they are.
            listing = next(name for name in archive.namelist() if name.lower() == "[content_types].xml")
            with archive.open(listing) as types:
                if b"spreadsheetml.worksheet+xml" in types.read(1 << 20):
                    return "xlsx"
            raise unsupported(path, "an Office file other than a workbook or document")
        if {"mimetype", "meta-inf/manifest.xml"} <= names:
            with archive.open("mimetype") as mimetype, archive.open("META-INF/manifest.xml") as manifest:
                kind = mimetype.read(200)
                if not re.search(rb"spreadsheet|opendocument\.text", kind):
                    raise unsupported(path, "an OpenDocument drawing or presentation")
                if b"encryption-data" in manifest.read(1 << 20):
                    raise password_protected("LibreOffice")
            return "ods" if b"spreadsheet" in kind else "odt"
    return "zip"


def _compound_format(path: Path) -> str:
    """Old Office files, and new ones with a password, share one container."""
    import io

    from xlrd.compdoc import CompDoc

    try:
        container = CompDoc(path.read_bytes(), logfile=io.StringIO())
        entries = container.dirlist
        streams = {entries[child].name.lower() for child in entries[0].children}
    except Exception:
        raise cut_off("it starts as an Office file, but its table of contents is missing or damaged") from None
    if "encryptedpackage" in streams:
        raise password_protected("Word" if path.suffix.lower().startswith(".doc") else "Excel")
    if streams & {"workbook", "book"}:
        return "xls"
    if "worddocument" in streams:
        if int.from_bytes(container.get_named_stream("WordDocument")[10:12], "little") & WORD_ENCRYPTED:
            raise password_protected("Word")
        return "doc"
    if "__properties_version1.0" in streams:
        return "outlook"
    raise unsupported(path, "an Office file other than a workbook or document")


def _text_format(path: Path, head: bytes) -> str:
    from extractors.encodings import wide_encoding

    text = head.decode(wide_encoding(head) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if not text and len(head) < HEAD_BYTES:
        raise FileError("it is empty: it holds only blank space. Export it again.")
    body = text.rstrip("\x00\x1a") or text  # DOS programs pad the end
    body = re.sub(r"([ -~])\x08(?=\1|_)|_\x08", "", body)  # a printer's bold type and underlining
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1e]", body)) > len(body) // 100:
        raise unsupported(path, "binary data of no known format" if head.strip(b"\x00") else "nothing but zero bytes")
    if _is_mail(text, path):
        return "mail"
    if text.startswith("<"):
        if "urn:schemas-microsoft-com:office:spreadsheet" in text and re.search(r"<(\w+:)?Workbook[\s>]", text):
            return "spreadsheetml"
        if re.search(r"<(\w+:)?dataroot[\s>/]|urn:schemas-microsoft-com:officedata", text):
            return "xml"
        if HTML.search(text):
            if b"<table" not in path.read_bytes().replace(b"\x00", b"").lower():
                raise unsupported(path, "a web page with no table")
            if path.suffix.lower() in (".pdf", ".mdb", ".accdb", ".zip"):
                raise unsupported(path, "a web page")
            return "html"
        if re.match(r"<\?xml|<!--|<!DOCTYPE|<([A-Za-z_][\w:.-]*)(\s[^<>]*)?>\s*<", text):
            return "xml"
    claims_binary = path.suffix.lower() in CLAIMS and path.suffix.lower() not in (".csv", ".tsv")
    if claims_binary and not _has_columns(text):
        raise unsupported(path, "plain text")
    return "delimited"


def _is_mail(text: str, path: Path) -> bool:
    """A typed memo also starts with From and To, so a mail must have MIME parts: a plain one is read as text."""
    if not MAIL_HEADERS.match(text):
        return False
    with path.open("rb") as file:
        found = MAIL_HEADERS.match(file.read(MAIL_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf").decode("latin-1"))
    return bool(found and re.search(r"(?im)^content-type:\s*(?!text/plain)\w+/", found[0]))


def _has_columns(text: str) -> bool:
    """Whether two lines or more are split alike, as in the tab-separated exports that get named .xls."""
    lines = text.splitlines()
    for separator in "\t,;|":
        counts = [count for line in lines if (count := line.count(separator))]
        if len(counts) > len(set(counts)):
            return True
    return False

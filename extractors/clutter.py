"""Files that programs leave beside the user's own."""

CLUTTER_NAMES = {".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", ".directory"}
CLUTTER_FOLDERS = {"__macosx", "$recycle.bin", ".trashes", ".spotlight-v100", ".fseventsd"}
CLUTTER_STARTS = ("~$", "._", ".~lock.")
CLUTTER_ENDS = (".ldb", ".laccdb", ".crdownload", ".part", ".partial", ".download", ".filepart", ":zone.identifier")


def is_hidden(name: str) -> bool:
    """Whether a file name, or any part of a relative path, starts with a dot."""
    return any(part.startswith(".") and part not in (".", "..") for part in name.split("/"))


def is_clutter(name: str) -> bool:
    """Whether a file name, or a relative path, is a lock file, folder metadata or an unfinished download."""
    *folders, last = name.lower().replace("\\", "/").rstrip("/").split("/")
    return (
        not CLUTTER_FOLDERS.isdisjoint([*folders, last])
        or last in CLUTTER_NAMES
        or last.startswith(CLUTTER_STARTS)
        or last.endswith(CLUTTER_ENDS)
        or (last.startswith("~") and last.endswith(".tmp"))
    )

"""Starting Streamlit so that it listens where it is told and speaks to nobody else."""

from __future__ import annotations

import math
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from extractors.options import Limits
from stackfactor.dashboard.access import Access, host_name, read_secret
from stackfactor.output.rows import printable
from stackfactor.settings import load_settings
from warehouse.errors import StackfactorError, UsageError

# These outrank any config.toml of the user's.
_OPTIONS: dict[str, Any] = {
    "browser.gatherUsageStats": False,
    # The built-in export would write text such as =1+1 for a spreadsheet to run.
    "client.disableDataExport": True,
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "theme.base": "light",
    "theme.baseFontSize": 15,
    "theme.codeFont": "monospace",
    "theme.font": "sans-serif",
    "theme.headingFont": "sans-serif",
    "theme.primaryColor": "#1f6aa5",
}


def streamlit_options(access: Access, port: int) -> dict[str, Any]:
    return _OPTIONS | {
        "server.address": access.host,
        "server.port": port,
        "server.maxUploadSize": math.ceil(_limits().file_megabytes),
        **({"server.allowedHosts": access.allowed_hosts} if access.allowed_hosts else {}),
    }


def serve(
    warehouse: Path,
    host: str = "127.0.0.1",
    port: int = 8501,
    allow_writes: bool = False,
    webfire: Path | None = None,
    secret_file: Path | None = None,
    allow_hosts: Sequence[str] = (),
) -> None:
    """Serve until interrupted. The warehouse need not exist yet."""
    if find_spec("streamlit") is None:
        raise StackfactorError(
            "The dashboard needs Streamlit. In a clone, run `make setup-dev`; "
            "elsewhere, pip install 'stackfactor[dashboard]'"
        )
    if warehouse.exists() and not warehouse.is_dir():
        raise UsageError(f"{warehouse} is a file. --warehouse takes a folder.")
    if not host.strip():
        raise UsageError("--host is empty. Give an address, such as 127.0.0.1.")
    if webfire and not webfire.is_file():
        raise UsageError(f"{webfire} is not a file. --webfire takes a WebFIRE table of factors.")
    access = Access(host, allow_writes, tuple(map(host_name, allow_hosts)), read_secret(secret_file))
    _check_address(host, port)
    address = f"[{host}]" if ":" in host else host
    print(printable(f"The dashboard of {warehouse} is at http://{address}:{port}. Ctrl-C stops it."), flush=True)
    for line in access.notices():
        print(line, flush=True)
    _run_streamlit([str(warehouse.absolute()), access.mode, str(webfire or "")], access, port)


def _limits() -> Limits:
    try:
        return load_settings().limits
    except UsageError:  # reading needs no settings, and adding a file reports the slip
        return Limits()


def _check_address(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        problem = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise UsageError(
            f"Cannot listen on {host}, port {port}: {problem}. Choose another --port or --host."
        ) from error


def _run_streamlit(arguments: list[str], access: Access, port: int) -> None:
    from starlette.middleware import Middleware
    from streamlit import App, net_util

    from stackfactor.dashboard.guard import Guard

    # To judge a browser's origin, Streamlit asks outside hosts for this machine's addresses. No option stops that.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None
    script = Path(__file__).with_name("app.py")
    sys.argv = [str(script), *arguments]  # Streamlit hands these to the script
    with suppress(KeyboardInterrupt):
        App(script, middleware=[Middleware(Guard, access, port)]).run(config=streamlit_options(access, port))

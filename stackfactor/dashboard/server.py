"""Starting Streamlit so that it listens where it is told and speaks to nobody else."""

from __future__ import annotations

import ipaddress
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from stackfactor.output import printable
from warehouse.errors import StackfactorError, UsageError

WRITABLE, READ_ONLY = "writable", "read-only"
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


def is_loopback(host: str) -> bool:
    """Any name but localhost counts as beyond loopback, since it may resolve to anything."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def streamlit_options(host: str, port: int) -> dict[str, Any]:
    options = _OPTIONS | {"server.address": host, "server.port": port}
    if is_loopback(host):
        # Else a web page could reach the dashboard under a name of its own that resolves to this machine.
        options["server.allowedHosts"] = ["localhost", "127.0.0.1", "::1", host]
    return options


def serve(
    warehouse: Path, host: str = "127.0.0.1", port: int = 8501, allow_writes: bool = False, webfire: Path | None = None
) -> None:
    """Serve until interrupted. The warehouse need not exist yet."""
    if find_spec("streamlit") is None:
        raise StackfactorError("The dashboard needs Streamlit. Install it with: pip install 'stackfactor[dashboard]'")
    if warehouse.exists() and not warehouse.is_dir():
        raise UsageError(f"{warehouse} is a file. --warehouse takes a folder.")
    if not host.strip():
        raise UsageError("--host is empty. Give an address, such as 127.0.0.1.")
    if webfire and not webfire.is_file():
        raise UsageError(f"{webfire} is not a file. --webfire takes a WebFIRE table of factors.")
    _check_address(host, port)
    may_write = allow_writes or is_loopback(host)
    address = f"[{host}]" if ":" in host else host
    print(printable(f"The dashboard of {warehouse} is at http://{address}:{port}. Ctrl-C stops it."), flush=True)
    if not is_loopback(host):
        reach = "read the warehouse and correct it" if may_write else "read the warehouse"
        advice = "" if may_write else " Corrections are off; `--allow-writes` turns them on."
        print(f"It has no login: whoever can reach this address can {reach}.{advice}", flush=True)
    arguments = [str(warehouse.absolute()), WRITABLE if may_write else READ_ONLY, str(webfire or "")]
    _run_streamlit(arguments, streamlit_options(host, port))


def _check_address(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        problem = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise UsageError(
            f"Cannot listen on {host}, port {port}: {problem}. Choose another --port or --host."
        ) from error


def _run_streamlit(arguments: list[str], options: dict[str, Any]) -> None:
    from streamlit import net_util
    from streamlit.web import bootstrap

    # To judge a browser's origin, Streamlit asks outside hosts for this machine's addresses. No option stops that.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None
    bootstrap.load_config_options(options)
    bootstrap.run(str(Path(__file__).with_name("app.py")), False, arguments, options)

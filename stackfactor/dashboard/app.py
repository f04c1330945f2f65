"""The script that Streamlit runs for each view of a page. Its arguments come from `server.serve`."""

import sys
from pathlib import Path

from stackfactor.dashboard.frame import show_dashboard
from stackfactor.dashboard.server import WRITABLE
from stackfactor.dashboard.visit import Visit

if __name__ == "__main__":
    _, warehouse, mode, webfire = sys.argv
    show_dashboard(Visit(Path(warehouse), mode == WRITABLE, Path(webfire) if webfire else None).now())

"""The script that Streamlit runs for each view of a page. Its arguments come from `server.serve`."""

import sys
from pathlib import Path

from stackfactor.dashboard.access import READ_ONLY, WRITABLE
from stackfactor.dashboard.frame import show_dashboard
from stackfactor.dashboard.visit import Visit

if __name__ == "__main__":
    _, warehouse, mode, webfire = sys.argv
    visit = Visit(Path(warehouse), mode != READ_ONLY, Path(webfire) if webfire else None, may_upload=mode == WRITABLE)
    show_dashboard(visit.now())

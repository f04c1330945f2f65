"""What the stages need to know of the operating system."""

import os

# False on Windows, which has no process groups, cannot sync a folder, and cannot replace a file that is open.
IS_POSIX = hasattr(os, "killpg")
# Ends every message about something that cannot work on Windows.
AWAY_FROM_WINDOWS = "Run stackfactor under WSL, or use a dashboard that is shared from a Linux machine."

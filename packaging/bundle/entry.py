"""Where the desktop bundle starts."""

import multiprocessing
import os
import sys

from seisvoice_app.gui.display import PROBING

if __name__ == "__main__":
    # There is no interpreter to start other processes with, so they come through here too.
    multiprocessing.freeze_support()
    if os.environ.get(PROBING):
        from PyQt6.QtGui import QGuiApplication

        QGuiApplication([])
        sys.exit()

    from seisvoice_app.cli.main import main

    sys.exit(main())

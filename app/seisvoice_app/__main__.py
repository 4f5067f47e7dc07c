import sys

from seisvoice_app.cli.main import main

sys.exit(main())

"""`python -m recon_planner.nodes.planner`."""

import sys

from recon_planner.nodes.planner import main

sys.exit(main())

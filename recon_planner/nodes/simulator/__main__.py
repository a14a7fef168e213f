"""`python -m recon_planner.nodes.simulator`."""

import sys

from recon_planner.nodes.simulator import main

sys.exit(main())

#!/bin/sh
# Simulates what the fleet's figures cost in a large swarm; with no arguments, it says how.
set -eu
EDDY_MAIN=dev.eddy.load.sim.FleetScale exec "$(dirname "$0")/../eddy" "$@"

#!/bin/sh
# Simulates seeded random sites; with no arguments, it says how.
set -eu
EDDY_MAIN=dev.eddy.load.internal.sweep.Sweep exec "$(dirname "$0")/../eddy" "$@"

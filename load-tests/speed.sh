#!/bin/sh
# Measures Eddy beside nginx and Varnish; --help lists the rows and options.
set -eu
EDDY_CHECKOUT=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
export EDDY_CHECKOUT EDDY_MAIN=dev.eddy.load.speed.Speed
exec "$EDDY_CHECKOUT/eddy" "$@"

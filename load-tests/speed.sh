#!/bin/sh
# Measures Eddy beside nginx and Varnish; --help lists the rows and options.
set -eu
here=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
export EDDY_CHECKOUT="${EDDY_CHECKOUT:-$here}" EDDY_MAIN=dev.eddy.speed.Speed
exec "$here/eddy" "$@"

#!/bin/sh
# Makes the clip that the live origin loops: four segments of one second, each of two blocks.
#
# The loop has no seam because picture and sound are equally long: 100 frames of 40 ms, and
# 125 AAC frames of 32 ms (the encoder puts one frame before the 3.968 s that it is given).
set -eu
cd "$(dirname "$0")/../main/resources/dev/eddy/load/clip"

ffmpeg -v error -y \
  -f lavfi -i 'testsrc2=size=960x540:rate=25:duration=4' \
  -f lavfi -i 'sine=frequency=250:beep_factor=4:sample_rate=32000:duration=3.968' \
  -c:v libx264 -profile:v main -pix_fmt yuv420p -bf 0 -g 25 -sc_threshold 0 -threads 1 \
  -b:v 3M -minrate 3M -maxrate 3M -bufsize 500k -x264-params nal-hrd=cbr \
  -c:a aac -b:a 48k -bitexact \
  -f hls -hls_time 1 -hls_list_size 0 -hls_segment_filename '%d.ts' index.m3u8
rm index.m3u8

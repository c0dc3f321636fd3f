/**
 * Makes an HLS package with the installed ffmpeg. ffmpeg only cuts segments, in a hidden folder;
 * every playlist is written here. Touches files and child processes, never sockets. Each class
 * lives on the thread that calls {@link dev.eddy.hls.packager.Packager#run}, unless it says
 * otherwise.
 */
@NullMarked
package dev.eddy.hls.packager;

import org.jspecify.annotations.NullMarked;

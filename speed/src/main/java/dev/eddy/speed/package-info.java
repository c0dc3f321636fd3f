/**
 * The benchmark behind {@code load-tests/speed.sh}: the shipped program beside other servers, each
 * a process on loopback. Linux only. Everything here blocks, except the viewers that say they live
 * on an event loop.
 */
@NullMarked
package dev.eddy.speed;

import org.jspecify.annotations.NullMarked;

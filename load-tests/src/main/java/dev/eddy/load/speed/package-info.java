/**
 * The benchmark behind {@code load-tests/speed.sh}: the shipped program beside other servers, each
 * a process on loopback. Linux only. Everything here blocks.
 */
@NullMarked
package dev.eddy.load.speed;

import org.jspecify.annotations.NullMarked;

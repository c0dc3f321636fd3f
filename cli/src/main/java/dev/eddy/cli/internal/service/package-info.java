/** Runs a node as a Windows service. */
@NullMarked
package dev.eddy.cli.internal.service;

import org.jspecify.annotations.NullMarked;

/**
 * A node's settings. {@link dev.eddy.gateway.settings.Flags} is the one table from which flags,
 * variables and help are made. Nothing here opens a file or looks up a name.
 */
@NullMarked
package dev.eddy.gateway.settings;

import org.jspecify.annotations.NullMarked;

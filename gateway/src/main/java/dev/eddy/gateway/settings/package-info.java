/**
 * A node's settings. {@link dev.eddy.gateway.settings.Flags} is the one table from which flags,
 * variables, YAML keys and help are made. Nothing here looks up a name, and only {@link
 * dev.eddy.gateway.settings.TextFile} opens a file.
 */
@NullMarked
package dev.eddy.gateway.settings;

import org.jspecify.annotations.NullMarked;

/** The admin port: health, status and metrics. */
@NullMarked
package dev.eddy.gateway.admin;

import org.jspecify.annotations.NullMarked;

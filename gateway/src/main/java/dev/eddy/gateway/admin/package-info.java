/** The admin port: health, metrics, the API and the dashboard. */
@NullMarked
package dev.eddy.gateway.admin;

import org.jspecify.annotations.NullMarked;

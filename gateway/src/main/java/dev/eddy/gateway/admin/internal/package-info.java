/** What the admin port needs of a node beyond its released interface. */
@NullMarked
package dev.eddy.gateway.admin.internal;

import org.jspecify.annotations.NullMarked;

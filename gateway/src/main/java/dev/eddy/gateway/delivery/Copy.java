package dev.eddy.gateway.delivery;

import dev.eddy.cache.Content;
import dev.eddy.cache.Stored;

/** A cached object with one reference to its content, which whoever holds the copy releases. */
record Copy(Stored stored, Content content) {}

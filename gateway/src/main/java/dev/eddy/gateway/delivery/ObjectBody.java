package dev.eddy.gateway.delivery;

import dev.eddy.gateway.delivery.internal.fetch.CopyState;

/** The body of an object that the node holds or is fetching. */
interface ObjectBody extends Body, Traced {
  CopyState state();
}

package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.fleet.Colleague;
import java.util.List;

/**
 * The history of one node or site.
 *
 * @param absent members that did not answer, whose part counts only as far as they had told it
 */
public record Chapter(String name, Span span, List<Colleague> absent) {}

package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.internal.viewers.PageFigures;

/** Hears what is to be counted of pages. */
public interface PageCounter {
  void add(PageFigures.Count count, long amount);

  /** A page has begun to share, or has ceased to. */
  void sharing(boolean begun);
}

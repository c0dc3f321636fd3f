package dev.eddy.cli;

import dev.eddy.load.demo.Scene;

/** A way to show the demo. */
sealed interface DemoView permits DemoScreen, DemoLines {
  /** Called with every scene. */
  void show(Scene scene);

  /** Called once more with the last. */
  void finish(Scene scene);
}

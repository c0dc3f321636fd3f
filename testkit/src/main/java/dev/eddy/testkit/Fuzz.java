package dev.eddy.testkit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Where Jazzer enters; see {@code .ci/fuzz.sh}. A target is a static method that takes the input
 * and throws only for a fault. Its class's {@code seeds()} gives inputs to start from.
 */
public final class Fuzz {
  private static @Nullable Method target;

  private Fuzz() {}

  /** Takes the class, the method and the folder of the corpus. */
  public static void fuzzerInitialize(String[] args)
      throws ReflectiveOperationException, IOException {
    Class<?> targets = Class.forName(args[0]);
    Method found = targets.getDeclaredMethod(args[1], byte[].class);
    Method seeds = targets.getDeclaredMethod("seeds");
    found.setAccessible(true);
    seeds.setAccessible(true);
    target = found;
    int count = 0;
    for (Object seed : (List<?>) seeds.invoke(null)) {
      Files.write(
          Path.of(args[2], "seed-" + count++),
          seed instanceof String text ? text.getBytes(ISO_8859_1) : (byte[]) seed);
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws Throwable {
    try {
      Objects.requireNonNull(target).invoke(null, (Object) input);
    } catch (InvocationTargetException e) {
      throw Objects.requireNonNull(e.getCause());
    }
  }

  /** What the parser makes of its input, or null if it refuses that in the way that it promises. */
  public static <T> @Nullable T parsed(Callable<T> parser) throws Exception {
    try {
      return parser.call();
    } catch (IllegalArgumentException | IOException refused) {
      return null;
    }
  }

  public static void check(boolean holds) {
    if (!holds) {
      throw new AssertionError("the parser's result is wrong");
    }
  }
}

package dev.eddy.cli.faults;

import io.netty.buffer.ByteBuf;
import io.netty.util.ResourceLeakDetector;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Netty's leak detector, asked how many buffers it is tracking. Unlike its own reports, that shows
 * a buffer which is still reachable. Netty builds it by name.
 */
public final class BufferCount<T> extends ResourceLeakDetector<T> {
  private static final List<BufferCount<?>> DETECTORS = new CopyOnWriteArrayList<>();

  public BufferCount(Class<?> type, int samplingInterval) {
    super(type, samplingInterval);
    if (type == ByteBuf.class) {
      DETECTORS.add(this);
    }
  }

  public BufferCount(Class<?> type, int samplingInterval, long unusedMaxActive) {
    this(type, samplingInterval);
  }

  /** A buffer that was lost unreleased is in this count until it is logged as a leak. */
  public static int unreleased() {
    try {
      Field tracked = ResourceLeakDetector.class.getDeclaredField("allLeaks");
      tracked.setAccessible(true);
      int count = 0;
      for (BufferCount<?> detector : DETECTORS) {
        count += ((Set<?>) tracked.get(detector)).size();
      }
      return count;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Netty's leak detector has changed", e);
    }
  }
}

package dev.eddy.testkit;

import io.netty.buffer.ByteBufAllocator;
import java.util.List;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a test class after which a buffer was collected without having been released. */
public final class LeakCheck implements AfterAllCallback {
  @Override
  public void afterAll(ExtensionContext context) throws InterruptedException {
    System.gc();
    // Collected buffers reach Netty's queue on another thread, and it reads that when it allocates.
    Thread.sleep(20);
    ByteBufAllocator.DEFAULT.directBuffer(1).release();
    List<String> leaks = List.copyOf(LeakRecorder.LEAKS);
    LeakRecorder.LEAKS.clear();
    if (!leaks.isEmpty()) {
      throw new AssertionError(
          leaks.size() + " kinds of leaked buffer; the first: " + leaks.get(0));
    }
  }
}

package dev.eddy.cli.internal.service;

import com.sun.jna.Callback;
import com.sun.jna.CallbackReference;
import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.WString;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Windows's service control manager, as a process with one service sees it. */
public final class ServiceManager {
  private static final String NAME = "Eddy";
  private static final int OWN_PROCESS = 0x10;
  private static final int STOPPED = 1;
  private static final int STOP_PENDING = 3;
  private static final int RUNNING = 4;
  private static final int CONTROL_STOP = 1;
  private static final int CONTROL_SHUTDOWN = 5;
  private static final int ACCEPTS_STOP_AND_SHUTDOWN = 0x1 | 0x4;
  private static final int STOPPING_MILLIS = 30_000;

  /** {@code LPSERVICE_MAIN_FUNCTIONW}. */
  public interface ServiceMain extends Callback {
    void invoke(int count, Pointer arguments);
  }

  /** {@code LPHANDLER_FUNCTION}. */
  public interface ControlHandler extends Callback {
    void invoke(int control);
  }

  private final CountDownLatch stop = new CountDownLatch(1);

  /** A field, since native code holds no reference that Java can see. */
  private final ControlHandler handler =
      control -> {
        if (control == CONTROL_STOP || control == CONTROL_SHUTDOWN) {
          report(STOP_PENDING);
          stop.countDown();
        }
      };

  private volatile @Nullable Pointer handle;

  /**
   * Runs the service, which is to return once the latch has opened. False if this process was not
   * started as one.
   */
  public boolean run(Consumer<CountDownLatch> service) {
    ServiceMain main =
        (count, arguments) -> {
          handle =
              function("RegisterServiceCtrlHandlerW")
                  .invokePointer(new Object[] {new WString(NAME), handler});
          report(RUNNING);
          // Windows made this thread, so it has none.
          Thread.currentThread().setContextClassLoader(ServiceManager.class.getClassLoader());
          try {
            service.accept(stop);
          } finally {
            report(STOPPED);
          }
        };
    try (Memory name = new Memory(2L * (NAME.length() + 1));
        Memory table = new Memory(4L * Native.POINTER_SIZE)) {
      name.setWideString(0, NAME);
      table.clear();
      table.setPointer(0, name);
      table.setPointer(Native.POINTER_SIZE, CallbackReference.getFunctionPointer(main));
      return function("StartServiceCtrlDispatcherW").invokeInt(new Object[] {table}) != 0;
    } finally {
      java.lang.ref.Reference.reachabilityFence(main);
    }
  }

  private void report(int state) {
    int[] status = {
      OWN_PROCESS,
      state,
      state == RUNNING ? ACCEPTS_STOP_AND_SHUTDOWN : 0,
      0,
      0,
      0,
      state == STOP_PENDING ? STOPPING_MILLIS : 0
    };
    function("SetServiceStatus").invokeInt(new Object[] {handle, status});
  }

  private static Function function(String name) {
    return Function.getFunction("advapi32", name);
  }
}

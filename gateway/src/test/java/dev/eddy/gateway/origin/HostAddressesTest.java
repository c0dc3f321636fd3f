package dev.eddy.gateway.origin;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class HostAddressesTest {
  private static final List<String> OLD = List.of("127.0.0.2");
  private static final List<String> NEW = List.of("127.0.0.3");

  /** An empty answer is a failure. A look-up waits for the next. */
  private final BlockingQueue<List<String>> answers = new LinkedBlockingQueue<>(List.of(OLD));

  private final AtomicLong now = new AtomicLong();
  private final Recoveries recoveries = new Recoveries(now::get);
  private final HostAddresses names = new HostAddresses(this::lookUp, now::get, recoveries);

  private InetAddress[] lookUp(String name) throws UnknownHostException {
    try {
      List<String> answer = answers.take();
      if (!answer.isEmpty()) {
        return new InetAddress[] {InetAddress.getByName(answer.get(0))};
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new UnknownHostException(name);
  }

  @Test
  void aBusyNameIsFollowedAndNoRequestWaitsForThat() {
    assertThat(names.of("a").join()).isEqualTo(OLD);
    now.addAndGet(HostAddresses.REFRESH.toNanos() + 1);
    assertThat(names.of("a")).isCompletedWithValue(OLD);
    answers.add(NEW);
    until(() -> names.of("a").join().equals(NEW));
    assertThat(recoveries.counts()).containsEntry("address-changed", 1L);
  }

  @Test
  void anIdleNameIsLookedUpFirstAndKeepsItsAddressesWhileDnsIsDown() {
    names.of("a").join();
    now.addAndGet(HostAddresses.STALE.toNanos() + 1);
    CompletableFuture<List<String>> whileSilent = names.of("a");
    assertThat(whileSilent).isNotDone();
    assertThat(whileSilent.join()).isEqualTo(OLD);
    answers.add(List.of());
    until(() -> recoveries.counts().get("name-unresolved") == 1);
    assertThat(names.of("a")).isCompletedWithValue(OLD);
  }

  @Test
  void aRequestDoesNotFailForALookUpThatBeganBeforeIt() {
    answers.clear();
    CompletableFuture<List<String>> during = names.of("a");
    CompletableFuture<List<String>> after = names.of("a");
    answers.addAll(List.of(List.of(), NEW));
    assertThatThrownBy(during::join).hasCauseInstanceOf(UnknownHostException.class);
    assertThat(after.join()).isEqualTo(NEW);
  }

  @Property(seed = "1")
  void bothFamiliesAreAmongTheFirstTwo(
      @ForAll @IntRange(min = 1, max = 30) int four, @ForAll @IntRange(min = 1, max = 30) int six) {
    List<String> all =
        Stream.concat(
                IntStream.range(0, four).mapToObj(i -> "127.0.0." + i),
                IntStream.range(0, six).mapToObj(i -> "::" + i))
            .toList();
    assertThat(HostAddresses.interleaved(all))
        .startsWith("127.0.0.0", "::0")
        .hasSize(Math.min(8, all.size()));
  }
}

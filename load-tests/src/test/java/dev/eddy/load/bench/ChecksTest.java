package dev.eddy.load.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Scenarios;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

/** The harness has to notice when things go wrong. */
class ChecksTest {
  private static final String PATH = "/t0/r0/3.ts";

  @Test
  void aChangedAMissingAndAnExtraByteAreEachWrong() {
    GeneratedContent titles =
        new GeneratedContent(new Library(Scenarios.load("live-crowd").content(), 1), () -> 0);
    byte[] right = titles.segment(PATH).clone();
    byte[] changed = right.clone();
    changed[70_000]++;
    assertThat(wrong(titles, right)).isZero();
    assertThat(wrong(titles, changed)).isEqualTo(1);
    assertThat(wrong(titles, Arrays.copyOf(right, right.length - 2))).isEqualTo(2);
    assertThat(wrong(titles, Arrays.copyOf(right, right.length + 3))).isEqualTo(3);
    assertThat(wrong(titles, titles.segment("/t0/r0/4.ts"))).isGreaterThan(right.length / 2);
    assertThat(titles.segment("/t0/r0/8.ts")).as("not yet live").isNull();
  }

  @Test
  void copiesOfSomebodyElsesSegmentMustAgree() {
    FirstCopyVerifier truth = new FirstCopyVerifier();
    assertThat(wrong(truth, new byte[] {1, 2})).isZero();
    assertThat(wrong(truth, new byte[] {1, 2})).isZero();
    assertThat(wrong(truth, new byte[] {1, 3})).isEqualTo(2);
  }

  @Test
  void aFullCpuIsWarnedOfAndOneBusyMomentIsNot() {
    CpuMonitor cpu =
        new CpuMonitor(
            DoubleStream.of(1, .5, .5, .5, .5, .5, .5, .5, .5, .5, .95).iterator()::nextDouble);
    for (int i = 0; i < 10; i++) {
      cpu.sample();
    }
    assertThat(cpu.warning()).isEmpty();
    cpu.sample();
    assertThat(cpu.warning().orElseThrow()).contains("18%");
  }

  private static long wrong(SegmentVerifier truth, byte[] body) {
    SegmentVerifier.Check check = truth.check(PATH);
    check.add(Arrays.copyOf(body, 1));
    check.add(Arrays.copyOfRange(body, 1, body.length));
    return check.wrongBytes();
  }
}

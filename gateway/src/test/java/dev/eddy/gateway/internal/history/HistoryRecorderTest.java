package dev.eddy.gateway.internal.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HistoryRecorderTest {
  private static final long MINUTE = 60_000;
  private static final long DAY = 1440 * MINUTE;
  private static final long START = 20_000 * DAY;

  @TempDir Path folder;

  private HistoryRecorder recorder(String name) {
    return new HistoryRecorder(folder.resolve(name), Runnable::run);
  }

  private static Counts delivered(long bytes) {
    return new Counts(Map.of("delivered", bytes));
  }

  private static Span read(HistoryRecorder recorder, long now, String last) {
    return recorder.read(SpanQuery.parse(Map.of("last", last)::get), now).join();
  }

  @Test
  void aMinuteThatACrashLostAndTheTimeUntilTheNextStartAreAGap() {
    HistoryRecorder crashed = recorder("here");
    for (int second = 0; second < 150; second++) {
      crashed.add(START + 1000L * second, delivered(second + 1), Counts.NONE);
    }
    HistoryRecorder next = recorder("here");
    next.add(START + 170_000, delivered(5), Counts.NONE);
    next.close();
    HistoryRecorder last = recorder("here");
    last.add(START + 5 * MINUTE, delivered(0), Counts.NONE);

    Span span = read(last, START + 5 * MINUTE, "5m");

    assertThat(span.total().watched()).isEqualTo(120 + 5);
    assertThat(span.gaps()).containsExactly(new Span.Gap(START + 2 * MINUTE, START + 5 * MINUTE));
  }

  @Test
  void theOthersOfVersionOneCountForTheSiteAndNotForTheNode() throws IOException {
    Files.writeString(
        Files.createDirectories(folder.resolve("here")).resolve("2024-10-04.jsonl"),
        """

        {"version":1,"at":%1$d,"node":{"delivered":100,"fromOrigin":30,"fromSwarm":50}}
        {"version":1,"at":%1$d,"others":{"delivered":900,"fromOrigin":70}}"""
            .formatted(START));
    HistoryRecorder recorder = recorder("here");
    recorder.place("lyon", "");
    SiteRecords site = new SiteRecords(START, START + MINUTE, null);
    recorder.read(site.empty(), site).join();

    Counts own = read(recorder, START + MINUTE, "1h").total();
    assertThat(Stream.of(Figures.BY_CACHE, Figures.BY_SWARM, Figures.BY_ORIGIN).map(own::get))
        .containsExactly(20L, 50L, 30L);
    assertThat(site.of("lyon").total().savings()).isEqualTo(0.9);
  }

  @Test
  void oldDaysGoAndALineCutShortSpoilsNoOther() throws IOException {
    HistoryRecorder recorder = recorder("here");
    for (int day = 0; day < 50; day++) {
      recorder.add(START + day * DAY, delivered(day + 1), Counts.NONE);
    }
    recorder.close();
    try (Stream<Path> listing = Files.list(folder.resolve("here"))) {
      List<Path> days = listing.toList();
      assertThat(days).hasSize(HistoryFiles.DAYS + 1);
      for (Path day : days) {
        Files.writeString(day, "\n{\"version\":1,\"at", StandardOpenOption.APPEND);
      }
    }
    recorder.mark(START + 49 * DAY, "prefetch", "2");

    Span week = read(recorder("here"), START + 49 * DAY + 5 * MINUTE, "7d");
    assertThat(week.total().watched()).isEqualTo(7);
    assertThat(week.marks()).hasSize(1);
  }

  @Property(seed = "1", tries = 200)
  void noMembersWordMakesASumNegative(@ForAll List<Long> words) {
    assertThat(
            words.stream()
                .map(HistoryRecorderTest::delivered)
                .reduce(Counts.NONE, Counts::plus)
                .watched())
        .isNotNegative();
  }

  @Property(seed = "1", tries = 200)
  void aTimeIsReadOrRefusedByName(
      @ForAll @Chars({'0', '2', '1', '-', 'T', ':', 'Z', '+'}) @StringLength(max = 20)
          String text) {
    try {
      assertThat(SpanQuery.parse(Map.of("from", text)::get).from()).isNotNull();
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageStartingWith("from: give");
    }
  }
}

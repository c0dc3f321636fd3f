package dev.eddy.gateway.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class ReportPartsTest {
  @Test
  void theIntervalFollowsStudentsT() {
    Distribution samples = new Distribution();
    assertThat(samples.mean()).isNaN();
    samples.add(1);
    assertThat(samples.margin95()).isNaN();
    samples.add(3);
    assertThat(samples.margin95()).isCloseTo(12.706, within(0.001));
    samples.add(2, 9);
    assertThat(samples.margin95()).isCloseTo(2.228 * Math.sqrt(0.2 / 11), within(0.0002));
  }

  @Property(seed = "1", tries = 100)
  void statisticsAgreeWithThoseOfTheWholeList(
      @ForAll @Size(min = 2, max = 99) List<@IntRange(max = 9_000_000) Integer> values) {
    Distribution samples = new Distribution();
    values.forEach(samples::add);
    double mean = values.stream().mapToDouble(v -> v).average().orElseThrow();
    double squares = values.stream().mapToDouble(v -> (v - mean) * (v - mean)).sum();
    double median = values.stream().sorted().toList().get((values.size() - 1) / 2);
    assertThat(samples.mean()).isCloseTo(mean, within(1e-3));
    assertThat(samples.deviation())
        .isCloseTo(Math.sqrt(squares / (values.size() - 1)), within(1e-3));
    assertThat(samples.percentile(50)).isBetween(median, 1.01 * median);
  }

  @Test
  void everyStringStaysText() {
    String odd = "<u a='1'>&\u001b[2J%s$1";
    List<Plot.Series> series =
        IntStream.range(0, 2)
            .mapToObj(
                i ->
                    new Plot.Series(
                        odd, List.of(new Plot.Point(0, 0), new Plot.Point(1, Double.NaN))))
            .toList();
    Page page =
        new Page(odd)
            .heading(odd)
            .paragraph(odd)
            .finding(odd)
            .table(new Table(odd).row(odd))
            .plots(Plot.lines(odd, odd, series), Plot.bars(odd, odd, List.of(odd), series));
    assertThat(page.html())
        .contains("&lt;u a=&#39;1&#39;&gt;&amp;?[2J%s$1")
        .doesNotContain("<u ", "'1'", "NaN", "\u001b");
    assertThat(page.text()).contains("<u a='1'>&?[2J%s$1").doesNotContain("\u001b");
  }
}

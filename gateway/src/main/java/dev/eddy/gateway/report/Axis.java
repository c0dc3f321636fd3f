package dev.eddy.gateway.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.stream.IntStream;

/** A scale from zero, in about five round steps. */
record Axis(double step, int steps) {
  static Axis upTo(double most) {
    double rough = (most > 0 ? most : 1) / 5;
    double power = Math.pow(10, Math.floor(Math.log10(rough)));
    double step =
        power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
    return new Axis(step, (int) Math.ceil(5 * rough / step - 1e-9));
  }

  /** Where the value lies, from 0 to 1. */
  double share(double value) {
    return Math.max(0, value) / (step * steps);
  }

  List<String> labels() {
    return IntStream.rangeClosed(0, steps)
        .mapToObj(
            i -> new BigDecimal(i * step, new MathContext(3)).stripTrailingZeros().toPlainString())
        .toList();
  }
}

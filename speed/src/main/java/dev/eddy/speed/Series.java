package dev.eddy.speed;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleBinaryOperator;

/** One figure, round by round. */
final class Series {
  private final List<Double> values = new ArrayList<>();

  Series add(double value) {
    values.add(value);
    return this;
  }

  double median() {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  /** Each round's value over the other's in the same round, so that drift cancels. */
  Series over(Series other) {
    return pair(other, (ours, theirs) -> ours / theirs);
  }

  Series minus(Series other) {
    return pair(other, (ours, theirs) -> ours - theirs);
  }

  private Series pair(Series other, DoubleBinaryOperator how) {
    Series result = new Series();
    for (int round = 0; round < values.size(); round++) {
      result.add(how.applyAsDouble(values.get(round), other.values.get(round)));
    }
    return result;
  }

  /** Such as {@code 1.20 ms (1.10 to 1.40)}. */
  String text(int decimals, String unit) {
    String number = "%,." + decimals + "f";
    return String.format(
        Locale.ROOT,
        number + "%s (" + number + " to " + number + ")",
        median(),
        unit,
        Collections.min(values),
        Collections.max(values));
  }
}

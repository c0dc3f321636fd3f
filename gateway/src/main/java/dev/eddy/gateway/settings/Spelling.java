package dev.eddy.gateway.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the word that a mistyped one was meant to be. */
public final class Spelling {
  private Spelling() {}

  /** The likeliest of the known words, unless none is alike. */
  public static Optional<String> nearest(String typed, Collection<String> known) {
    String lower = typed.toLowerCase(Locale.ROOT);
    return withinEdits(Math.max(2, typed.length() / 3), typed, known)
        .or(() -> known.stream().filter(w -> lower.length() > 3 && w.contains(lower)).findFirst());
  }

  static Optional<String> withinTwoEdits(String typed, Collection<String> known) {
    return withinEdits(2, typed, known);
  }

  private static Optional<String> withinEdits(int most, String typed, Collection<String> known) {
    return known.stream()
        .min(Comparator.comparingInt(word -> edits(typed, word)))
        .filter(word -> edits(typed, word) <= most);
  }

  /** Levenshtein's distance, without regard to letter case. */
  private static int edits(String a, String b) {
    int[] row = new int[b.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (a.regionMatches(true, i, b, j - 1, 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}

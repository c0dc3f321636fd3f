package dev.eddy.speed;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** What the command line asks for; {@code seconds} is one turn, and {@code warm} is in seconds. */
record SpeedOptions(List<String> rows, int rounds, int seconds, int warm, int viewers) {
  private static final int MOST = 999;

  /** The origin takes 8,192 connections, and a node may open one for each viewer. */
  private static final int MOST_VIEWERS = 8000;

  static SpeedOptions parse(List<String> words, List<String> known) {
    List<String> rows = new ArrayList<>();
    int rounds = 5;
    int seconds = 2;
    int warm = 30;
    int viewers = 2000;
    for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
      String word = rest.next();
      switch (word) {
        case "--rounds" -> rounds = number(word, rest, MOST);
        case "--seconds" -> seconds = number(word, rest, MOST);
        case "--warm" -> warm = number(word, rest, MOST);
        case "--viewers" -> viewers = number(word, rest, MOST_VIEWERS);
        default -> {
          if (!known.contains(word)) {
            throw new IllegalArgumentException("there is no row or option '" + word + "'");
          }
          rows.add(word);
        }
      }
    }
    return new SpeedOptions(rows.isEmpty() ? known : rows, rounds, seconds, warm, viewers);
  }

  private static int number(String option, Iterator<String> rest, int most) {
    String text = rest.hasNext() ? rest.next() : "";
    if (!text.matches("[1-9][0-9]{0,8}") || Integer.parseInt(text) > most) {
      throw new IllegalArgumentException(option + " takes a number from 1 to " + most);
    }
    return Integer.parseInt(text);
  }
}

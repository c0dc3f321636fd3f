package dev.eddy.gateway.internal.doctor;

import dev.eddy.cache.Headers;
import dev.eddy.cache.internal.FileTree;
import dev.eddy.gateway.Node;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.advice.PathTokenFinder;
import dev.eddy.gateway.internal.credentials.AddressBinding;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.playlist.Urls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a node with default settings made of two viewers of one stream.
 *
 * @param approved whether the origin was asked to approve the second viewer
 * @param advice the cure for each problem
 * @param upload null unless the stream is of low latency
 */
public record Diagnosis(
    String origin,
    boolean shared,
    boolean approved,
    Map<String, String> advice,
    @Nullable UploadNeed upload) {
  /** Blocks for as long as the two viewers take. */
  public static Diagnosis of(String first, String second, List<Headers.Field> headers)
      throws IOException, StartException, InterruptedException {
    String origin = siteOf(first);
    Path folder = Files.createTempDirectory("eddy-doctor");
    Settings settings =
        Settings.of(
            "origin",
            origin,
            "listen",
            "127.0.0.1:0",
            "admin",
            "127.0.0.1:0",
            "data-dir",
            folder.toString(),
            "disk-cache",
            "0",
            "delay-log",
            "off",
            "origin-connect-timeout",
            "3s",
            "origin-timeout",
            "6s");
    if (!siteOf(second).equals(origin)) {
      throw new SettingsException(
          "the two URLs are on different hosts: give two viewers' URLs for one stream");
    }
    try (Node node = Node.start(settings)) {
      return play(node, origin, pathOf(first), pathOf(second), headers);
    } finally {
      FileTree.delete(folder);
    }
  }

  private static String siteOf(String url) {
    if (!url.matches("(?is)https?://[^/?#@]+(/.*)?")) {
      throw new SettingsException(
          "give the http:// or https:// URL that a player would open, and any login as --header");
    }
    return Urls.resolve(url, "/").replaceFirst("/$", "");
  }

  private static String pathOf(String url) {
    return Urls.resolve(url, "").substring(siteOf(url).length());
  }

  private static Diagnosis play(
      Node node, String origin, String first, String second, List<Headers.Field> headers)
      throws IOException, InterruptedException {
    TrialViewer one = new TrialViewer(node.playerUrl(), headers);
    TrialViewer other = new TrialViewer(node.playerUrl(), headers);
    List<Piece> ones = one.open(first);
    List<Piece> others = ones == null ? null : other.open(second);
    Map<String, String> found = new LinkedHashMap<>();
    boolean shared = false;
    boolean approved = false;
    // The first match of a stream may be a comparison of two whole copies, so it takes two rounds.
    for (int round = 0; ones != null && others != null && round < 2 && !shared; round++) {
      boolean again = round >= others.size();
      Piece segment = others.get(again ? 0 : round);
      Piece same =
          ones.stream()
              .filter(each -> each.number() == segment.number())
              .findFirst()
              .orElse(ones.get(0));
      TrialViewer.Played earlier = again ? other.play(segment) : one.play(same);
      long before = node.status().bytes().fromOrigin();
      TrialViewer.Played later =
          earlier == null ? null : again ? one.play(same) : other.play(segment);
      if (earlier == null || later == null) {
        break;
      }
      shared = later.wasShared();
      approved = shared && node.status().bytes().fromOrigin() > before;
      String pattern =
          shared || !earlier.hash().equals(later.hash())
              ? null
              : PathTokenFinder.patternFor(earlier.path(), later.path());
      if (pattern != null) {
        found.put(AdviceLog.TOKEN_IN_PATH, AdviceLog.pathCure(pattern));
      }
      if (!later.wasCompared() || !earlier.hash().equals(later.hash())) {
        break;
      }
    }
    if (shared) {
      found.clear();
    }
    found.putAll(node.status().advice());
    if (!shared && found.isEmpty()) {
      found.put(
          "the two viewers were given different bytes or file names, or a segment with no lifetime and no validator",
          "if only a part of the path differs, name it with --ignore-path; otherwise have the origin send every viewer the same segments, with Cache-Control: max-age");
    }
    if (AddressBinding.isIn(first) || AddressBinding.isIn(second)) {
      found.put(
          "the token is bound to its viewer's address, so the origin refuses it from a node that has another",
          AdviceLog.ADDRESS_CURE);
    }
    return new Diagnosis(origin, shared, approved, found, one.uploadNeed());
  }
}

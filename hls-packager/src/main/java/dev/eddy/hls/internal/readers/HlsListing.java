package dev.eddy.hls.internal.readers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.internal.listing.Listing;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A playlist, with its variables filled in (RFC 8216bis, section 4.3). */
final class HlsListing implements Listing {
  private static final Pattern VARIABLE = Pattern.compile("\\{\\$([\\w-]+)}");

  /** A longer value is left to the player, so that no playlist swells as it is read. */
  private static final int LONGEST_LINK = 4096;

  private final Playlist playlist;
  private final Map<String, String> variables;
  private final Presentation presentation;

  HlsListing(Playlist playlist, String url, Map<String, String> imports) {
    this.playlist = playlist;
    this.variables = playlist.variables(imports::get, name -> parameter(url, name));
    Presentation read = playlist.presentation().withUrls(link -> Urls.resolve(url, filledIn(link)));
    boolean channels =
        read.extent().isLive()
            && playlist.mentions("#EXTINF")
            && !playlist.mentions("#EXT-X-TARGETDURATION")
            && read.runs().noneMatch(run -> run.kind().isTimed());
    this.presentation =
        !channels
            ? read
            : new Presentation(
                new Extent(Extent.State.INDEX, playlist.target(), null, 0, 0, 0, null),
                List.of(),
                List.of(),
                true,
                false);
  }

  private static @Nullable String parameter(String url, String name) {
    Matcher pair = Pattern.compile("[?&]" + Pattern.quote(name) + "=([^&#]*)").matcher(url);
    try {
      return pair.find() ? URLDecoder.decode(pair.group(1).replace("+", "%2B"), ISO_8859_1) : null;
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  private String filledIn(String link) {
    if (variables.isEmpty() || !link.contains("{$")) {
      return link;
    }
    StringBuilder out = new StringBuilder();
    Matcher variable = VARIABLE.matcher(link);
    while (variable.find() && out.length() <= LONGEST_LINK) {
      String value = variables.getOrDefault(variable.group(1), variable.group());
      // What a URL cannot hold must not end the attribute or the line in which it is written.
      variable.appendReplacement(
          out, Matcher.quoteReplacement(value.matches("[!#-;=?-~]*") ? value : variable.group()));
    }
    return out.length() > LONGEST_LINK ? link : variable.appendTail(out).toString();
  }

  @Override
  public Presentation presentation() {
    return presentation;
  }

  @Override
  public byte[] rewrite(Linker links, Predicate<Ladder.Rung> offered) {
    Playlist shown =
        rungs().stream().allMatch(offered) ? playlist : playlist.ladder().keeping(offered);
    return shown.rewrite(
        reference -> {
          String link = filledIn(reference.uri());
          String rewritten = links.rewrite(link);
          return rewritten.equals(link) ? reference.uri() : rewritten;
        });
  }

  @Override
  public List<Ladder.Rung> rungs() {
    return playlist.type() == Playlist.Type.MASTER ? playlist.ladder().rungs() : List.of();
  }

  @Override
  public Map<String, String> variables() {
    return variables;
  }

  @Override
  public boolean needsOwnUrl() {
    return playlist.mentions("#EXT-X-DEFINE");
  }
}

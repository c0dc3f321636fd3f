package dev.eddy.hls.internal.readers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.Block;
import dev.eddy.cache.Content;
import dev.eddy.hls.internal.dash.Mpd;
import dev.eddy.hls.internal.listing.Listing;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Map;

/** Knows a listing by its bytes, under any name or content type. */
public final class Listings {
  /** Enough of a body's first bytes for {@link #sniff} to decide. */
  public static final int SNIFF_BYTES = Mpd.SNIFF_BYTES;

  private static final List<String> ENDINGS = List.of(".m3u8", ".m3u", ".mpd", ".mpp");

  private Listings() {}

  /** A quick way to rule out nearly all media before {@link #sniff}. */
  public static boolean mayBeginWith(byte first) {
    return first == '<' || Playlist.mayBeginWith(first);
  }

  public static Playlist.Sniff sniff(byte[] first) {
    if (first.length > 0 && !mayBeginWith(first[0])) {
      return Playlist.Sniff.NO;
    }
    Playlist.Sniff hls = Playlist.sniff(first);
    return hls == Playlist.Sniff.NO ? Mpd.sniff(first) : hls;
  }

  /** Whether a URL that no listing names is likely one itself. */
  public static boolean hasListingName(String url) {
    String path = Urls.withoutQuery(url);
    for (String ending : ENDINGS) {
      if (path.regionMatches(true, path.length() - ending.length(), ending, 0, ending.length())) {
        return true;
      }
    }
    int name = path.lastIndexOf('/');
    return path.indexOf("(format=m", name) > 0 || url.contains("_HLS_");
  }

  /**
   * Whether the links of this body are relative to the listing that it changes, and not to itself.
   */
  public static boolean isPatch(byte[] text) {
    return Playlist.sniff(text) != Playlist.Sniff.YES && Mpd.isPatch(text);
  }

  /**
   * Reads an HLS playlist or a DASH manifest, whichever the text is.
   *
   * @param url to which its links are relative
   * @param imports the variables of the master playlist that names it
   */
  public static Listing read(byte[] text, String url, Map<String, String> imports)
      throws UnreadableException {
    return Playlist.sniff(text) == Playlist.Sniff.YES
        ? new HlsListing(Playlist.parse(text), url, imports)
        : Mpd.read(text, url);
  }

  /**
   * Whether this is a finished playlist whose links all stay in its own folder, as far as a glance
   * at its bytes can tell. It then needs no rewriting.
   */
  public static boolean isSelfContained(Content text) {
    byte[] some = new byte[8192];
    byte last = '\n';
    for (Block block : text.blocks()) {
      for (int at = 0; at < block.size(); at += some.length) {
        int count = Math.min(some.length, block.size() - at);
        block.bytes().getBytes(at, some, 0, count);
        if (mayLeave(last, some, count)) {
          return false;
        }
        last = some[count - 1];
      }
    }
    int count = (int) Math.min(text.length(), Playlist.SNIFF_BYTES);
    ByteBuf end = text.slice(text.length() - count, count);
    boolean finished = end.toString(ISO_8859_1).strip().endsWith("\n#EXT-X-ENDLIST");
    end.release();
    return finished && Playlist.sniff(text.prefix(count)) == Playlist.Sniff.YES;
  }

  /**
   * Looks for a variable, for {@code ..}, and for a slash at the start of a link or after its
   * scheme.
   */
  private static boolean mayLeave(byte before, byte[] text, int count) {
    for (int i = 0; i < count; i++) {
      byte next = text[i];
      if (next == '$' || next == '.' || next == '/') {
        byte last = i == 0 ? before : text[i - 1];
        if (next == '$'
            || (next == '.' ? last == '.' : last <= '"' || last == '=' || last == ':')) {
          return true;
        }
      }
    }
    return false;
  }
}

package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.Head;
import dev.eddy.hls.playlist.Urls;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Tells audio, video, subtitles and images from documents, by what a response says and is called.
 */
public final class MediaTypes {
  private static final Pattern NAME =
      Pattern.compile(
          "(?i).*\\.(ts|m2ts|mp[234]|m4[asvf]|mp4[av]|fmp4|cmf[vatm]|aac|ac3|ec3|eac3|flac|og[gav]|opus|web[mp]|mkv|mov|vtt|webvtt|ttml|jpe?g|png|ism[va])");
  private static final Pattern TYPE =
      Pattern.compile(
          "(?i)(video/|audio/|image/|text/vtt|application/mp4|(application|binary)/octet-stream).*");
  private static final Pattern DOCUMENT_NAME = Pattern.compile("(?i).*(/|\\.(mpd|json|html?|xml))");
  private static final Pattern DOCUMENT_TYPE = Pattern.compile("(?i)[^;]*[/+](json|html|xml)\\b.*");

  private MediaTypes() {}

  public static boolean hasMediaName(String url) {
    return NAME.matcher(Urls.withoutQuery(url)).matches();
  }

  /** {@code listed} if a playlist names it as media. */
  public static boolean isMedia(String url, Head head, boolean listed) {
    String type = Objects.requireNonNullElse(head.headers().get("Content-Type"), "");
    return !DOCUMENT_NAME.matcher(Urls.withoutQuery(url)).matches()
        && !DOCUMENT_TYPE.matcher(type).matches()
        && (listed || hasMediaName(url) || TYPE.matcher(type).matches());
  }
}

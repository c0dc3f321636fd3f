package dev.eddy.p2p;

/** Names a session: the URL, with no query, of a media playlist or a folder. */
public record SessionId(String url) {
  @Override
  public String toString() {
    return url;
  }
}

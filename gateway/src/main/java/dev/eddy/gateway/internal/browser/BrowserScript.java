package dev.eddy.gateway.internal.browser;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Headers;
import dev.eddy.cache.internal.Gzip;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The script for pages, joined from its modules into one file. Thread-safe. */
final class BrowserScript {
  private static final Pattern IMPORT = Pattern.compile("(?m)^import [^']*'([^']+)'\\R");

  /** Whole lines of comment, and indentation. No string of the script spans lines. */
  private static final Pattern UNNEEDED =
      Pattern.compile("(?m)^ *(//.*\\R|/\\*\\*(?:[^*]++|\\*(?!/))*+\\*/\\R|\\R)|^ +");

  private final Map<String, byte[]> plain = new HashMap<>();
  private final Map<String, byte[]> compressed = new HashMap<>();

  BrowserScript() {
    Map<URI, String> modules = new LinkedHashMap<>();
    collect(URI.create("eddy.js"), modules);
    String code =
        UNNEEDED
            .matcher(String.join("\n", modules.values()))
            .replaceAll("")
            .replaceAll("(?m)^export (default .*\\R)?", "");
    plain.put(
        "/_eddy/eddy.mjs",
        (code
                + "export { Eddy }\nexport default Eddy\nexport { attach, attachShaka, attachVideojs, attachDashjs }\n")
            .getBytes(UTF_8));
    String classic =
        code.replace("import.meta.url", "(globalThis.document?.currentScript?.src ?? '')");
    plain.put(
        "/_eddy/eddy.js",
        (";(() => {\n'use strict'\n" + classic + "globalThis.Eddy = Eddy\n})()\n").getBytes(UTF_8));
    plain.forEach((path, bytes) -> compressed.put(path, Gzip.compress(bytes)));
  }

  /** Adds a module after those that it imports. The top-level names of all share one scope. */
  private static void collect(URI module, Map<URI, String> modules) {
    if (!modules.containsKey(module)) {
      Matcher imports = IMPORT.matcher(read(module));
      imports.results().forEach(imported -> collect(module.resolve(imported.group(1)), modules));
      modules.put(module, imports.replaceAll(""));
    }
  }

  private static String read(URI module) {
    try (InputStream in =
        Objects.requireNonNull(BrowserScript.class.getResourceAsStream("script/" + module))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** False if the path is not the script's. */
  boolean send(HttpServerRequest http, String path) {
    boolean gzip = Headers.copyOf(http.headers()).tokens("Accept-Encoding").contains("gzip");
    byte[] body = (gzip ? compressed : plain).get(path);
    if (body == null) {
      return false;
    }
    HttpServerResponse response =
        http.response()
            .putHeader("Content-Type", "text/javascript; charset=utf-8")
            .putHeader("Cache-Control", "max-age=600")
            .putHeader("Vary", "Accept-Encoding")
            .putHeader("Access-Control-Allow-Origin", "*");
    (gzip ? response.putHeader("Content-Encoding", "gzip") : response).end(Buffer.buffer(body));
    return true;
  }
}

package dev.eddy.hls.manifest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.testkit.Fuzz;
import java.util.List;
import java.util.Map;

/** A target for {@link Fuzz}. */
final class ManifestFuzz {
  private static final SigningKey KEY = SigningKey.generate();
  private static final Manifest SIGNED =
      new Manifest("film/v0/", 7, Map.of("a.ts", Manifest.Entry.of(new byte[3])));

  private ManifestFuzz() {}

  static List<Object> seeds() {
    return List.of(SIGNED.sign(KEY), ManifestJson.write(SIGNED));
  }

  /** As a whole file, which must not open as anything else; and as a body that has been signed. */
  static void manifests(byte[] input) {
    try {
      Fuzz.check(Manifest.open(input, List.of(KEY.publicKey())).equals(SIGNED));
    } catch (ManifestException refused) {
      body(new String(input, ISO_8859_1));
    }
  }

  private static void body(String text) {
    try {
      Fuzz.check(
          ManifestJson.read(text).files().keySet().stream().noneMatch(name -> name.contains("/")));
    } catch (ManifestException refused) {
      Fuzz.check(refused.getMessage() != null);
    }
  }
}

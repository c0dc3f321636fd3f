package dev.eddy.hls.manifest;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import dev.eddy.cache.Cid;
import dev.eddy.hls.manifest.Manifest.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The signed part of a manifest file. A reader skips members that it does not know. */
final class ManifestJson {
  private static final JsonFactory JSON =
      JsonFactory.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();

  private ManifestJson() {}

  /** One file to a line. Plain names and CIDs need no escapes. */
  static String write(Manifest manifest) {
    String files =
        manifest.files().entrySet().stream()
            .map(file -> "\n\"" + file.getKey() + "\":" + write(file.getValue()))
            .collect(Collectors.joining(","));
    return "{\"folder\":\"%s\",\"sequence\":%s,\"files\":{%s\n}}"
        .formatted(manifest.folder(), manifest.sequence(), files);
  }

  private static String write(Entry entry) {
    return entry.blocks().stream()
        .map(cid -> "\"" + cid + "\"")
        .collect(Collectors.joining(",", "{\"length\":" + entry.length() + ",\"blocks\":[", "]}"));
  }

  static Manifest read(String body) throws ManifestException {
    try (JsonParser json = JSON.createParser(body)) {
      String folder = "";
      long sequence = -1;
      Map<String, Entry> files = new HashMap<>();
      expect(json, JsonToken.START_OBJECT);
      for (String member; (member = json.nextFieldName()) != null; ) {
        switch (member) {
          case "folder" -> folder = expect(json, JsonToken.VALUE_STRING).getText();
          case "sequence" -> sequence = expect(json, JsonToken.VALUE_NUMBER_INT).getLongValue();
          case "files" -> {
            expect(json, JsonToken.START_OBJECT);
            for (String name; (name = json.nextFieldName()) != null; ) {
              files.put(name, entry(json));
            }
          }
          default -> skip(json);
        }
      }
      return new Manifest(folder, sequence, files);
    } catch (IOException e) {
      throw new ManifestException("malformed: its signed part is not the JSON of a manifest");
    } catch (IllegalArgumentException e) {
      throw new ManifestException("malformed: " + e.getMessage());
    }
  }

  private static Entry entry(JsonParser json) throws IOException {
    long length = -1;
    List<Cid> blocks = new ArrayList<>();
    expect(json, JsonToken.START_OBJECT);
    for (String member; (member = json.nextFieldName()) != null; ) {
      switch (member) {
        case "length" -> length = expect(json, JsonToken.VALUE_NUMBER_INT).getLongValue();
        case "blocks" -> {
          expect(json, JsonToken.START_ARRAY);
          while (json.nextToken() != JsonToken.END_ARRAY) {
            blocks.add(Cid.parse(json.getText()));
          }
        }
        default -> skip(json);
      }
    }
    return new Entry(length, blocks);
  }

  private static JsonParser expect(JsonParser json, JsonToken token) throws IOException {
    if (json.nextToken() != token) {
      throw new IOException("expected " + token);
    }
    return json;
  }

  private static void skip(JsonParser json) throws IOException {
    json.nextToken();
    json.skipChildren();
  }
}

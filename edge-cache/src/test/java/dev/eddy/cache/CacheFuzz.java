package dev.eddy.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.eddy.testkit.Fuzz;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Targets for {@link Fuzz}. */
final class CacheFuzz {
  private CacheFuzz() {}

  static List<Object> seeds() {
    Cid cid = Cid.of(ByteBuffer.allocate(1));
    ObjectKey key = new ObjectKey("http://o.test/a", new ByteRange(0, 0), Headers.of("a", "b"));
    ObjectRecord record =
        new ObjectRecord(
            key, new Head(200, Headers.of("ETag", "\"1\"")), 1, List.of(cid), Instant.EPOCH, null);
    return List.of(
        cid.toBytes(),
        cid.toString(),
        record.encode().toByteArray(),
        "bytes=5-9",
        "bytes=-7",
        "s-maxage=9, private=\"a,b\", stale-if-error=3\n7\nSun, 06 Nov 1994 08:49:37 GMT\nSunday, 06-Nov-94 08:49:37 GMT\nSun Nov  6 08:49:37 1994\na");
  }

  static void cid(byte[] input) throws Exception {
    Cid binary = Fuzz.parsed(() -> Cid.fromBytes(input));
    Cid text = Fuzz.parsed(() -> Cid.parse(new String(input, ISO_8859_1)));
    Fuzz.check(binary == null || Cid.parse(binary.toString()).equals(binary));
    Fuzz.check(text == null || Cid.fromBytes(text.toBytes()).equals(text));
  }

  static void records(byte[] input) throws Exception {
    ObjectRecord record = Fuzz.parsed(() -> ObjectRecord.decode(ByteString.copyFrom(input)));
    Fuzz.check(record == null || ObjectRecord.decode(record.encode()).equals(record));
  }

  static void ranges(byte[] input) {
    ByteRange range = ByteRange.fromHeader(new String(input, ISO_8859_1));
    ByteRange part = range == null ? null : range.within(1000);
    Fuzz.check(range == null || range.equals(ByteRange.fromHeader(range.toHeader())));
    Fuzz.check(
        part == null || (0 <= part.first() && part.first() <= part.last() && part.last() < 1000));
  }

  static void headers(byte[] input) {
    List<String> names =
        List.of(
            "Cache-Control",
            "Age",
            "Date",
            "Expires",
            "Last-Modified",
            "Vary",
            "Content-Length",
            "ETag");
    String[] values = new String(input, ISO_8859_1).split("\n", names.size());
    Headers headers =
        Headers.copyOf(
            IntStream.range(0, values.length)
                .mapToObj(i -> Map.entry(names.get(i), values[i]))
                .toList());
    Head head = new Head(200, headers);
    long now = 1_800_000_000_000L;
    Freshness freshness = Freshness.of(headers, now, 1000);
    Fuzz.check(freshness.age(now) >= 0 && head.contentLength() >= -1);
    Fuzz.check(freshness.isFresh(now) || !freshness.isFresh(now + 1000));
    Fuzz.check(Sharing.matches(Sharing.variant(headers, Sharing.forOthers(head)), headers));
    Fuzz.check(!Sharing.allows(headers, head) || !CacheControl.of(headers).has("no-store"));
    Fuzz.check(head.strongValidator() == null || !head.strongValidator().startsWith("W/\""));
  }
}

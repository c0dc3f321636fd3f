package dev.eddy.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Collections;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  @Test
  void aCidIsWhatIpfsCallsTheSameBytes() {
    assertThat(Cid.of(ByteBuffer.wrap("hello world".getBytes(StandardCharsets.US_ASCII))))
        .hasToString("bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e");
  }

  @Property(seed = "1")
  void cidsSurviveBothForms(@ForAll byte[] content) {
    Cid cid = Cid.of(ByteBuffer.wrap(content));
    assertThat(Cid.parse(cid.toString())).isEqualTo(cid);
    assertThat(Cid.fromBytes(cid.toBytes())).isEqualTo(cid);
  }

  @Property(seed = "2")
  void otherTextIsNoCid(@ForAll String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> Cid.parse("bafkrei!" + text));
  }

  @Property(seed = "3")
  void aRangeSelectsExactlyTheBytesThatItNames(
      @ForAll @IntRange(min = -1, max = 30) int first,
      @ForAll @IntRange(min = -1, max = 30) int last,
      @ForAll @IntRange(max = 20) int length) {
    ByteRange range =
        ByteRange.fromHeader("bytes=" + (first < 0 ? "" : first) + "-" + (last < 0 ? "" : last));
    assertThat(range == null).isEqualTo(last < 0 ? first < 0 : first > last);
    ByteRange part = range == null ? null : range.within(length);
    for (int i = 0; range != null && i < length; i++) {
      boolean named = first < 0 ? i >= length - last : i >= first && (last < 0 || i <= last);
      assertThat(part != null && i >= part.first() && i <= part.last()).isEqualTo(named);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"bytes=0-1,5-6", "items=0-1", "bytes=a-b", "bytes=", "bytes=--1"})
  void aRangeThatIsNotOneRangeIsIgnored(String header) {
    assertThat(ByteRange.fromHeader(header)).isNull();
  }

  @Test
  void aHugeRangeEndsWithTheFile() {
    assertThat(ByteRange.fromHeader("Bytes=5-99999999999999999999999").within(10))
        .isEqualTo(new ByteRange(5, 9));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Sun, 06 Nov 1994 08:49:37 GMT",
        "Sunday, 06-Nov-94 08:49:37 GMT",
        "Sun Nov  6 08:49:37 1994",
        "sun, 06 NOV 1994 08:49:37 gmt"
      })
  void datesComeInThreeForms(String date) {
    assertThat(HttpDate.parse(date)).isEqualTo(784_111_777_000L);
  }

  @Property(seed = "4")
  void noFieldCanEndALine(@ForAll String before, @ForAll String after) {
    assertThat(Headers.Field.isValid("a", before + "\n" + after)).isFalse();
    assertThat(Headers.Field.isValid(before + "\r" + after, "a")).isFalse();
  }

  @Property(seed = "5")
  void aRecordSurvivesEncodingAndAnyChangeShowsInWhatIsSigned(
      @ForAll @LongRange(max = ObjectRecord.MAX_LENGTH) long length,
      @ForAll @IntRange(max = 9999) int place) {
    ObjectKey key = new ObjectKey("http://o/a?b", new ByteRange(1, 9), Headers.of("accept", ""));
    Head head = new Head(206, Headers.of("ETag", "\"\u00e9\""));
    var blocks = Collections.nCopies(Block.countFor(length), Cid.of(ByteBuffer.allocate(1)));
    ObjectRecord record =
        new ObjectRecord(key, head, length, blocks, Instant.ofEpochMilli(place), null);
    assertThat(ObjectRecord.decode(record.encode())).isEqualTo(record);

    byte[] bytes = record.encode().toByteArray();
    bytes[place % bytes.length] ^= 1;
    try {
      assertThat(ObjectRecord.decode(ByteString.copyFrom(bytes)).signedBytes())
          .isNotEqualTo(record.signedBytes());
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageMatching(".*(record|key|CID|status|field|range).*");
    }
  }
}

package dev.eddy.hls.packager;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FfmpegOutputTest {
  @Property(seed = "1", tries = 50)
  void aFragmentIsWholeOnlyAtItsFullLength(
      @ForAll @IntRange(max = 300) int index, @ForAll @IntRange(min = 1, max = 300) int media)
      throws IOException {
    ByteBuffer file = ByteBuffer.allocate(16 + index + media);
    file.putInt(8 + index).put("moof".getBytes(US_ASCII)).position(8 + index);
    file.putInt(8 + media).put("mdat".getBytes(US_ASCII));
    for (int length = 0; length <= file.capacity(); length++) {
      assertThat(FfmpegOutput.isWhole("a.m4s", length, at -> file.getLong((int) at)))
          .isEqualTo(length == file.capacity());
    }
  }

  @ParameterizedTest
  @CsvSource({"0, false", "4096, false", "376, true"})
  void aTransportStreamIsWholePackets(long length, boolean whole) throws IOException {
    assertThat(FfmpegOutput.isWhole("a.ts", length, at -> 0)).isEqualTo(whole);
  }
}

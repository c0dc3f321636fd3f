package dev.eddy.hls.internal.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.eddy.hls.playlist.Playlist;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class RunsTest {
  @Property(seed = "1", tries = 300)
  void aProgressionGivesBackWhatItTook(
      @ForAll @Size(min = 1, max = 40) List<@IntRange(min = 1, max = 3) Integer> steps) {
    Progression.Builder builder = new Progression.Builder();
    List<Long> values = new ArrayList<>();
    for (int step : steps) {
      long first = builder.last() + step;
      builder.add(first, 2, step);
      LongStream.range(0, step).forEach(i -> values.add(first + 2 * i));
    }
    Progression all = builder.build();
    assertThat(LongStream.range(0, all.size()).map(all::get)).isEqualTo(values);
    for (long value = -1; value < builder.last() + 3; value++) {
      long limit = value;
      assertThat(all.floor(value))
          .isEqualTo(values.stream().filter(each -> each <= limit).count() - 1);
    }
  }

  @Provide
  Arbitrary<List<String>> names() {
    Arbitrary<String> name =
        Combinators.combine(
                Arbitraries.of("s%d.ts", "s%03d.ts", "7/%d0", "a?n=%d&x=1", "same", "<%d>"),
                Arbitraries.integers().between(0, 12))
            .as((form, n) -> "http://o.test/" + form.formatted(n));
    return name.list()
        .ofMinSize(1)
        .ofMaxSize(30)
        .map(list -> list.size() % 2 == 0 ? list : list.stream().sorted().toList());
  }

  @Property(seed = "2", tries = 500)
  void runsHoldEveryPieceOfAPlaylistAndFindItByItsUrl(
      @ForAll("names") List<String> names, @ForAll boolean ranged) {
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-MEDIA-SEQUENCE:5\n");
    names.forEach(
        name ->
            text.append(
                "#EXTINF:"
                    + (1 + name.length() % 2)
                    + ".5,\n"
                    + (ranged ? "#EXT-X-BYTERANGE:10\n" : "")
                    + name
                    + "\n"));
    Playlist playlist = Playlist.parse(text.toString().getBytes(UTF_8));
    Track track = playlist.presentation().tracks().get(0);

    assertThat(track.after(0, 100))
        .extracting(Piece::number, Piece::url, Piece::duration, Piece::range)
        .isEqualTo(
            playlist.references().stream()
                .map(
                    each ->
                        tuple(
                            each.sequence(),
                            each.uri().replace("<", "%3C"),
                            each.duration().toMillis(),
                            each.range()))
                .toList());
    for (PieceRun run : track.runs()) {
      for (long i = 0; i < run.count(); i++) {
        Piece piece = run.piece(i);
        assertThat(UrlTemplate.keysFor(piece.url())).contains(run.url().key());
        assertThat(run.find(run.url().nameIn(piece.url()), piece.range())).isEqualTo(piece);
      }
    }
  }

  @Test
  void aDayOfSegmentsIsOneRunEvenIfEachWasSigned() {
    String text =
        IntStream.range(0, 43_200)
            .mapToObj(n -> "#EXTINF:2,\ns" + n + ".ts?sig=" + Integer.toHexString(n * 7919) + "\n")
            .collect(Collectors.joining("", "#EXTM3U\n", ""));
    Presentation day =
        Playlist.parse(text.getBytes(UTF_8))
            .presentation()
            .withUrls(url -> url.replaceFirst("\\?.*", ""));
    assertThat(day.bytes()).isLessThan(1000);
    assertThat(day.tracks().get(0).segment(43_199).url()).isEqualTo("s43199.ts");
  }
}

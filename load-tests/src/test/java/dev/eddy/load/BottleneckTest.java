package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import org.junit.jupiter.api.Test;

class BottleneckTest {
  @Test
  void lanesThatShareARateWaitForEachOther() {
    Bottleneck uplink = new Bottleneck();
    uplink.limit(8_000_000);
    Lane one = new Lane(new EmbeddedChannel().eventLoop(), 1);
    Lane other = new Lane(new EmbeddedChannel().eventLoop(), 2);
    one.share(List.of(uplink));
    other.share(List.of(uplink));
    long now = System.nanoTime();
    assertThat(one.book(1_000, now, now) - now).isEqualTo(1_000_000);
    assertThat(other.book(1_000, now, now) - now).isEqualTo(2_000_000);
  }
}

package dev.eddy.cli.internal.log;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.LoggingEvent;
import java.time.Instant;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TextLinesTest {
  @Property(seed = "1", tries = 200)
  void noMessageMakesASecondLine(@ForAll String before, @ForAll String after) {
    LoggingEvent event = new LoggingEvent();
    event.setInstant(Instant.EPOCH);
    event.setLevel(Level.WARN);
    event.setMessage(before + "\r\n" + after);
    assertThat(new TextLines().doLayout(event))
        .matches("19[0-9-]{8}T[0-9:]{8}\\.000\\S+ WARN  \\P{Cc}+\\R");
  }
}

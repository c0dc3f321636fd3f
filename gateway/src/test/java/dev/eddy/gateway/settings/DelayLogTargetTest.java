package dev.eddy.gateway.settings;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class DelayLogTargetTest {
  @Test
  void aTargetShowsItsHostsAlone() {
    assertThat(shown("SQLite")).isEqualTo("SQLITE");
    assertThat(shown("jdbc:postgresql://a:1,[::1]:2/db?password=x"))
        .isEqualTo("PostgreSQL at a:1,[::1]:2");
    assertThat(shown("postgres://me:hush@db/eddy"))
        .contains("give sqlite, off or")
        .doesNotContain("hush");
  }

  @Property(seed = "1", tries = 200)
  void noPasswordIsShownHoweverItIsMistyped(
      @ForAll @Chars({'%', '&', ';', '/', '?', '@', '=', ' ', 'a'}) @StringLength(max = 3)
          String signs) {
    assertThat(shown("jdbc:postgresql://db/eddy" + signs + "password=hush" + signs))
        .doesNotContain("hush");
    assertThat(shown("jdbc:postgresql://me:hush" + signs + "@db/eddy")).doesNotContain("hush");
  }

  private static String shown(String text) {
    try {
      return Flags.DELAY_LOG.read(List.of(text)).toString();
    } catch (SettingsException e) {
      return e.getMessage();
    }
  }
}

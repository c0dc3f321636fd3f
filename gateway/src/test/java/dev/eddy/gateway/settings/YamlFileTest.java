package dev.eddy.gateway.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.function.Supplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class YamlFileTest {
  @Property(seed = "1", tries = 2000)
  void anyTextIsReadOrRefusedAtALine(@ForAll("pieces") List<String> pieces) {
    readOrRefused(() -> String.join("", pieces));
  }

  @Property(seed = "2")
  void anyBytesAreReadOrRefusedAtALine(@ForAll byte[] bytes) {
    readOrRefused(() -> TextFile.decode("f", bytes));
  }

  @Example
  void tooManyLevelsAliasesOrValuesAreRefused() {
    for (String text :
        List.of(
            "a: " + "[".repeat(21) + "]".repeat(21),
            "a: &a [x]\nb: [" + "*a,".repeat(51) + "]",
            "a: &a [" + "x,".repeat(2500) + "]\nb: [" + "*a,".repeat(40) + "]")) {
      assertThatThrownBy(() -> YamlFile.parse("f", text))
          .hasMessageContainingAll("20", "50", "100000");
    }
  }

  @Provide
  Arbitrary<List<String>> pieces() {
    String pieces =
        "a: ;b:;\n;\n  ;\t;- ;[;];{;};,;';\";\\;\\x;&a ;*a;!;!!;%;|;>;?;#;---;...;<<: ;~;hunter2;😀";
    return Arbitraries.of(pieces.split(";", -1)).list().ofMaxSize(12);
  }

  private static void readOrRefused(Supplier<String> text) {
    try {
      assertThat(YamlFile.parse("f", text.get()).entries())
          .extracting(YamlValue.Entry::name)
          .doesNotHaveDuplicates();
    } catch (SettingsException e) {
      assertThat(e.getMessage()).matches("f:\\d+: .+").doesNotContain("hunter2");
    }
  }
}

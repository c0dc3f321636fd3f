package dev.eddy.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import java.util.stream.Collectors;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

/** The arrows between the modules, and what each must know nothing of. */
class ArchitectureTest {
  private static final JavaClasses EDDY = ShippedClasses.ALL;
  private static final String SOCKETS =
      "(io\\.vertx(?!\\.core\\.json)|io\\.netty\\.(channel|bootstrap)|java\\.net\\.http|javax\\.net)\\..*"
          + "|java\\.(net|nio\\.channels)\\..*(Socket|Datagram|URLConnection).*";

  @Test
  void modulesDependOnlyAlongTheArrows() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("cli")
        .definedBy("dev.eddy.cli..")
        .layer("load")
        .definedBy("dev.eddy.load..")
        .layer("gateway")
        .definedBy("dev.eddy.gateway..")
        .layer("p2p")
        .definedBy("dev.eddy.p2p..")
        .layer("hls")
        .definedBy("dev.eddy.hls..")
        .layer("cache")
        .definedBy("dev.eddy.cache..")
        .whereLayer("load")
        .mayOnlyAccessLayers("gateway", "p2p", "hls", "cache")
        .whereLayer("gateway")
        .mayOnlyAccessLayers("p2p", "hls", "cache")
        .whereLayer("p2p")
        .mayOnlyAccessLayers("cache")
        .whereLayer("hls")
        .mayOnlyAccessLayers("cache")
        .whereLayer("cache")
        .mayNotAccessAnyLayer()
        .ensureAllClassesAreContainedInArchitecture()
        .check(EDDY);
  }

  @Test
  void theCacheAndThePackagerKnowNothingOfSockets() {
    knowsNothingOf("dev.eddy.cache..", SOCKETS);
    knowsNothingOf("dev.eddy.hls..", SOCKETS);
  }

  @Test
  void theOverlayKnowsNothingOfHttpServers() {
    knowsNothingOf("dev.eddy.p2p..", "io\\.vertx\\.(ext\\.web|core\\.http)\\..*");
  }

  @Test
  void theGatewayKnowsNothingOfTheWire() {
    knowsNothingOf("dev.eddy.gateway..", "dev\\.eddy\\.p2p\\.(wire|bitswap|dht)\\..*");
  }

  @Test
  void theCommandLineOnlyParsesAndPrints() {
    knowsNothingOf("dev.eddy.cli..", SOCKETS + "|java\\.sql\\..*");
  }

  @Test
  void peerChoiceAndTheGuardDoNoIo() {
    knowsNothingOf(
        "dev.eddy.p2p.select..", SOCKETS + "|java\\.nio\\.file\\..*|java\\.lang\\.(System|Thread)");
  }

  @Test
  void noPackagesDependOnEachOtherInACircle() {
    slices().matching("dev.eddy.(**)").should().beFreeOfCycles().check(EDDY);
  }

  @Test
  void onlyReleasedClassesShareAName() {
    assertThat(
            EDDY.stream()
                .filter(
                    each -> each.isTopLevelClass() && !each.getSimpleName().equals("package-info"))
                .collect(Collectors.groupingBy(JavaClass::getSimpleName))
                .values())
        .filteredOn(named -> named.size() > 1)
        // The harness's released class has taken the field's word for who may have an object.
        .filteredOn(named -> named.size() > 2 || !named.get(0).getSimpleName().equals("Audience"))
        .allSatisfy(
            named ->
                assertThat(named)
                    .allMatch(
                        each ->
                            each.getModifiers().contains(JavaModifier.PUBLIC)
                                && !ShippedClasses.isInternal(each.getPackageName())));
  }

  @Test
  void everyPackageIsNullMarked() {
    assertThat(EDDY.stream().map(JavaClass::getPackage).distinct())
        .filteredOn(each -> !each.getName().endsWith(".proto"))
        .isNotEmpty()
        .allMatch(each -> each.isAnnotatedWith(NullMarked.class));
  }

  private static void knowsNothingOf(String packages, String classNames) {
    noClasses()
        .that()
        .resideInAPackage(packages)
        .should()
        .dependOnClassesThat()
        .haveNameMatching(classNames)
        .check(EDDY);
  }
}

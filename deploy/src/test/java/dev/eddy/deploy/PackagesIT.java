package dev.eddy.deploy;

import static dev.eddy.deploy.DeployFiles.VERSION;
import static dev.eddy.deploy.Subprocess.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.PATH;

import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opens what {@code mvn package} has built. */
@IntegrationTest
class PackagesIT {
  @TempDir Path folder;

  @Test
  void theArchiveIsWholeAndRunsThroughASymlinkUnderAPathWithSpaces() throws Exception {
    Path home = Files.createDirectory(folder.resolve("my programs"));
    run(home, Tools.require("tar"), "-xzf", DeployFiles.path("target/eddy-" + VERSION + ".tar.gz"));
    Path eddy = home.resolve("eddy-" + VERSION);
    Path link = folder.resolve("eddy");
    Files.createSymbolicLink(link, folder.relativize(eddy.resolve("bin/eddy")));

    run(folder, link, "keygen", "swarm", "my swarm.key");

    assertThat(folder.resolve("my swarm.key")).isNotEmptyFile();
    try (JarFile jar = new JarFile(eddy.resolve("libexec/eddy.jar").toFile())) {
      assertThat(jar.getManifest().getMainAttributes().getValue("Class-Path").split(" "))
          .allSatisfy(library -> assertThat(eddy.resolve("libexec/" + library)).exists());
    }
  }

  @Test
  void theDebianPackageKeepsItsSettingsAndItsUnitIsValid() throws Exception {
    Path dpkg = Tools.require("dpkg-deb");
    Path analyze = Tools.require("systemd-analyze");
    run(
        folder,
        dpkg,
        "--raw-extract",
        DeployFiles.path("target/eddy_" + VERSION + "_all.deb"),
        "root");
    Path root = folder.resolve("root");
    String unit = Files.readString(root.resolve("lib/systemd/system/eddy.service"));
    Files.writeString(folder.resolve("eddy.service"), unit.replace("=/usr/", "=" + root + "/usr/"));

    assertThat(root.resolve("DEBIAN/conffiles")).hasContent("/etc/eddy/eddy.yaml");
    assertThat(root.resolve("usr/bin/eddy")).isExecutable();
    assertThat(run(folder, analyze, "verify", "--man=no", "./eddy.service"))
        .doesNotContain("eddy.service");
  }

  @Test
  void theScriptsPackageBuildsWithViteAndStrictTypeScript() throws Exception {
    Path node = Tools.require("node");
    Path modules = Tools.root().resolve("node_modules");
    if (!Files.exists(modules.resolve("vite"))) {
      throw Tools.missing("vite (npm ci)");
    }
    Path installed = Files.createDirectories(folder.resolve("node_modules/eddy-browser"));
    run(
        installed,
        Tools.require("tar"),
        "--strip-components=1",
        "-xzf",
        DeployFiles.path("target/eddy-browser-" + VERSION + ".tgz"));
    Files.writeString(folder.resolve("index.html"), "<script type=module src=main.ts></script>");
    Files.writeString(
        folder.resolve("main.ts"),
        """
        import Eddy, { attachVideojs, type Peer } from 'eddy-browser'
        const peer: Peer = Eddy.attach({}, { node: 'https://eddy.test', uploadLimit: 2e6 })
        peer.on('segment', ({ fromPeers }) => console.log(fromPeers.toFixed()))
        // @ts-expect-error
        attachVideojs({}).set({ upload: 'no' })
        """);

    run(
        folder,
        node,
        modules.resolve("typescript/bin/tsc"),
        "--strict",
        "--noEmit",
        "--target",
        "es2022",
        "--moduleResolution",
        "bundler",
        "main.ts");
    run(folder, node, modules.resolve("vite/bin/vite.js"), "build");

    try (Stream<Path> built = Files.list(folder.resolve("dist/assets"))) {
      assertThat(built).singleElement(PATH).content().contains("/_eddy/pages");
    }
  }
}

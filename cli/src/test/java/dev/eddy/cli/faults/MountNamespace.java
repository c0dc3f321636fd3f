package dev.eddy.cli.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.opentest4j.TestAbortedException;

/**
 * A mount namespace for the programs of one test, in which they can have small disks and a DNS
 * server of the test's own. Nothing touches the machine's mounts.
 */
public final class MountNamespace implements AutoCloseable {
  private final String nsenter = Tools.require("nsenter").toString();
  private final Path resolvConf;
  private final Process holder;

  /** Without the privilege the test is skipped, in CI too. */
  public MountNamespace(Path folder) throws IOException {
    resolvConf = Files.writeString(folder.resolve("resolv.conf"), "nameserver 127.0.0.1\n");
    Path nsswitch = Files.writeString(folder.resolve("nsswitch.conf"), "hosts: files dns\n");
    Tools.require("mount");
    String script =
        "mount --bind \"$0\" /etc/resolv.conf && mount --bind \"$1\" /etc/nsswitch.conf && echo ready && exec cat";
    holder =
        new ProcessBuilder(
                Tools.require("unshare").toString(),
                "-rm",
                "sh",
                "-c",
                script,
                resolvConf.toString(),
                nsswitch.toString())
            .redirectErrorStream(true)
            .start();
    String said = holder.inputReader(UTF_8).readLine();
    if (!"ready".equals(said)) {
      throw new TestAbortedException("cannot make a mount namespace: " + said);
    }
  }

  /** The command that runs a program inside. */
  public List<String> launcher() {
    return List.of(
        nsenter, "-t", Long.toString(holder.pid()), "-U", "-m", "--preserve-credentials");
  }

  /** Programs that are running follow, as on a laptop that joins another network. */
  public void use(TestDns dns) throws IOException {
    Files.writeString(
        resolvConf, "nameserver " + dns.address() + "\noptions timeout:1 attempts:1\n");
  }

  /** Puts a small disk at this folder, and gives the path by which the test sees it. */
  public Path mountDisk(Path folder, int mebibytes) throws IOException {
    List<String> command = new ArrayList<>(launcher());
    command.addAll(List.of("mount", "-t", "tmpfs", "-o", "size=" + mebibytes + "m", "disk"));
    command.add(Files.createDirectories(folder).toAbsolutePath().toString());
    assertThat(new ProcessBuilder(command).start().onExit().join().exitValue()).isZero();
    return Path.of("/proc/" + holder.pid() + "/root" + folder.toAbsolutePath());
  }

  /** Takes all the room that a disk has left, as another program might. Gives the file. */
  public static Path fill(Path disk) throws IOException {
    Path filler = disk.resolve("filler");
    try (OutputStream out = Files.newOutputStream(filler)) {
      while (true) {
        out.write(new byte[65_536]);
      }
    } catch (IOException full) {
      assertThat(filler).exists();
      return filler;
    }
  }

  @Override
  public void close() {
    holder.destroyForcibly().onExit().join();
  }
}

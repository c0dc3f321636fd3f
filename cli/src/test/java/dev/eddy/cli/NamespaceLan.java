package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.opentest4j.TestAbortedException;

/** Network namespaces on one bridge, which has a namespace too: nothing touches the machine's. */
final class NamespaceLan implements AutoCloseable {
  private final String ip = Tools.require("ip").toString();
  private final String bridge = "eddy-" + UUID.randomUUID().toString().substring(0, 8);
  private final List<String> made = new ArrayList<>();

  private record Result(int status, String output) {}

  /** Without the privilege the test is skipped, in CI too. */
  NamespaceLan() throws IOException {
    Result first = run(List.of(ip, "netns", "add", bridge));
    if (first.status != 0) {
      throw new TestAbortedException("cannot make a network namespace: " + first.output);
    }
    made.add(bridge);
  }

  /** Adds a machine, and gives the command that runs a program on it. */
  List<String> machine() throws IOException {
    int n = made.size();
    if (n == 1) {
      ip("-n %s link add lan up type bridge mcast_snooping 0", bridge);
    }
    String name = bridge + "-" + n;
    ip("netns add %s", name);
    made.add(name);
    ip("-n %s link add port%d type veth peer name eth0 netns %s", bridge, n, name);
    ip("-n %s link set port%d master lan up", bridge, n);
    ip("-n %s address add 192.0.2.%d/24 dev eth0", name, n);
    ip("-n %s link set eth0 up", name);
    ip("-n %s link set lo up", name);
    return List.of(ip, "netns", "exec", name);
  }

  /** Gives a machine another address, as waking on another network does. */
  void renumber(List<String> machine, String address) throws IOException {
    String name = machine.get(machine.size() - 1);
    ip("-n %s -4 address flush dev eth0", name);
    ip("-n %s address add %s/24 dev eth0", name, address);
  }

  /** The machine's open TCP connections, a line for each. */
  String connections(List<String> machine) throws IOException {
    List<String> command = new ArrayList<>(machine);
    command.addAll(List.of(Tools.require("ss").toString(), "-Htn", "state", "established"));
    return run(command).output;
  }

  /** Asks a port on the machine's own loopback. */
  String get(List<String> machine, int port, String path) throws IOException {
    String script =
        "exec 3<>/dev/tcp/127.0.0.1/$0;"
            + " printf 'GET %s HTTP/1.0\\r\\nHost: 127.0.0.1:%s\\r\\n\\r\\n' $1 $0 >&3; cat <&3";
    List<String> command = new ArrayList<>(machine);
    command.addAll(List.of("bash", "-c", script, String.valueOf(port), path));
    return run(command).output;
  }

  @Override
  public void close() throws IOException {
    for (String name : made) {
      ip("netns delete %s", name);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void ip(String format, Object... values) throws IOException {
    List<String> command = new ArrayList<>(List.of(ip));
    command.addAll(List.of(String.format(format, values).split(" ")));
    Result result = run(command);
    assertThat(result.status).as("%s: %s", command, result.output).isZero();
  }

  private static Result run(List<String> command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Result(process.onExit().join().exitValue(), output);
  }
}

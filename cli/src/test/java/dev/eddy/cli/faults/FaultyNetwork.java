package dev.eddy.cli.faults;

import dev.eddy.load.Link;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;

/** The origin's name and addresses, and what goes wrong with them. */
final class FaultyNetwork implements AutoCloseable {
  private static final String NAME = "origin.test";

  /** Nothing listens at 127.0.0.9. */
  private static final int DEAD = 9;

  /** Look-ups that have gone unanswered take a second each to fail. */
  private static final long AFTERMATH = Duration.ofSeconds(3).toNanos();

  private final TestDns dns;
  private final FaultyOrigin origin;
  private final int target;
  private int address = 2;
  private Link link;
  private volatile long downFrom = System.nanoTime();
  private volatile long downUntil = downFrom;

  FaultyNetwork(TestDns dns, FaultyOrigin origin) {
    this.dns = dns;
    this.origin = origin;
    target = URI.create(origin.server().url()).getPort();
    link = listen(0);
    mend();
  }

  String url() {
    return "http://" + NAME + ":" + link.port();
  }

  /** The old address is gone at once, with the responses that were under way. */
  void move() {
    Link old = link;
    address = address == 2 ? 3 : 2;
    link = listen(old.port());
    dns.point(NAME, address);
    origin.interrupt(old::close);
  }

  void listDeadAddress() {
    dns.point(NAME, DEAD, address);
  }

  /** The DNS server falls silent, or denies that the name exists. */
  void failDns(boolean silently) {
    downFrom = System.nanoTime();
    downUntil = downFrom + Duration.ofDays(1).toNanos();
    dns.silent = silently;
    dns.point(NAME);
  }

  void mend() {
    dns.point(NAME, address);
    dns.silent = false;
    downUntil = Math.min(downUntil, System.nanoTime());
  }

  /** Whether a node that started then may not yet have learnt the origin's address. */
  boolean hidesOrigin(long startedAt, long askedAt) {
    return startedAt > downFrom - AFTERMATH && askedAt < downUntil + AFTERMATH;
  }

  private Link listen(int port) {
    return Link.from(new InetSocketAddress("127.0.0." + address, port), target);
  }

  @Override
  public void close() {
    link.close();
    dns.close();
  }
}

package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.internal.figures.Amounts;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.figures.ReasonWords;
import dev.eddy.gateway.internal.fleet.Colleague;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * How one site did in a rehearsal. It does no I/O.
 *
 * @param accounts of the members that answered, in the roster's order
 */
record SiteOutcome(
    String name, Map<Colleague, Account> accounts, List<Colleague> absent, boolean madeUp) {
  /** A large site always has a laptop at the edge of its Wi-Fi. */
  private static final double TOLERATED = 0.05;

  /**
   * Players choose a rendition only if their link has this much more: hls.js takes 0.7 of its
   * estimate.
   */
  private static final double HEADROOM = 1.5;

  /** More copies than this mean that members do not share. */
  private static final double MANY_COPIES = 2;

  /** Fewer mean that the stream was in the site already. */
  private static final double FEW_COPIES = 0.5;

  /** The worst first. */
  enum Verdict {
    FAILS("would not hold"),
    UNKNOWN("not tried"),
    HOLDS("would hold");

    final String words;

    Verdict(String words) {
      this.words = words;
    }
  }

  /** {@code cause} and {@code cure} may be empty. */
  record Finding(Verdict verdict, String cause, String cure) {}

  private Stream<Playing> players() {
    return accounts.values().stream().map(Account::playing).filter(playing -> playing.millis() > 0);
  }

  long played() {
    return players().count();
  }

  long sum(ToLongFunction<Playing> figure) {
    return players().mapToLong(figure).sum();
  }

  long most(ToLongFunction<Playing> figure) {
    return players().mapToLong(figure).max().orElse(0);
  }

  private Counts taken() {
    return accounts.values().stream().map(Account::taken).reduce(Counts.NONE, Counts::plus);
  }

  long uplinkBytes() {
    return taken().uplink();
  }

  /** In bits a second, over the time that it played. */
  double uplinkBitrate() {
    return 8000.0 * uplinkBytes() / Math.max(1000, most(Playing::millis));
  }

  double copies() {
    return most(Playing::bytes) == 0 ? 0 : (double) uplinkBytes() / most(Playing::bytes);
  }

  long gaveWayMillis() {
    return accounts.values().stream().mapToLong(Account::gaveWayMillis).max().orElse(0);
  }

  /**
   * What the uplink was seen to be capable of, in bits a second: over all, or in one fetch on
   * average.
   */
  private double capacity() {
    double nanos = accounts.values().stream().mapToDouble(Account::nanosPerKilobyte).sum();
    return Math.max(
        uplinkBitrate(),
        nanos == 0
            ? 0
            : 8e12 * accounts.values().stream().mapToDouble(Account::timed).sum() / nanos);
  }

  /** What went wrong at each member that stalled or did not play. */
  Map<Colleague, String> troubles() {
    Map<Colleague, String> troubles = new LinkedHashMap<>();
    accounts.forEach(
        (member, account) -> {
          Playing playing = account.playing();
          String problem = account.problem().isEmpty() ? "" : ": " + account.problem();
          if (playing.millis() == 0 && (account.gaveWayMillis() == 0 || !problem.isEmpty())) {
            troubles.put(
                member,
                problem.isEmpty()
                    ? "it was not running then, or did not take the order"
                    : "it did not play" + problem);
          } else if (playing.millis() > 0 && (playing.isTroubled() || playing.stalls() > 0)) {
            troubles.put(
                member,
                (playing.stalls() > 0
                        ? Amounts.counted(playing.stalls(), "stall")
                            + ", "
                            + Amounts.number(playing.stalledMillis() / 1000.0)
                            + " s in all"
                        : "no picture for "
                            + Amounts.number(playing.startUpMillis() / 1000.0)
                            + " s")
                    + problem);
          }
        });
    return troubles;
  }

  Finding finding() {
    String problem =
        accounts.values().stream()
            .map(Account::problem)
            .filter(text -> !text.isEmpty())
            .findFirst()
            .orElse("");
    if (played() == 0 || gaveWayMillis() > 2 * most(Playing::millis)) {
      return gaveWayMillis() > 0
          ? new Finding(
              Verdict.UNKNOWN,
              "It gave way to real viewers.",
              "Rehearse at a time when nobody there is watching.")
          : new Finding(
              Verdict.UNKNOWN,
              "No member played" + (problem.isEmpty() ? "." : ": " + problem + "."),
              "");
    }
    if (sum(Playing::bytes) == 0 && uplinkBytes() == 0) {
      return new Finding(
          Verdict.FAILS,
          "The stream could not be played" + (problem.isEmpty() ? "." : ": " + problem + "."),
          madeUp
              ? "Check that this site reaches the member at which the rehearsal was ordered."
              : "Run `eddy doctor URL` on a machine there.");
    }
    boolean troubled = players().filter(Playing::isTroubled).count() > TOLERATED * played();
    if (troubled
        && madeUp
        && absent.stream().anyMatch(member -> !member.knowsCensus() && !member.left())) {
      return new Finding(
          Verdict.UNKNOWN,
          "Members of an earlier release cannot fetch a made-up stream for the others.",
          "Upgrade them, or give a stream's URL.");
    }
    return troubled ? failure() : success();
  }

  private Finding failure() {
    long bitrate = most(Playing::bitrate);
    if (bitrate == 0 || capacity() < HEADROOM * bitrate) {
      return new Finding(
          Verdict.FAILS,
          "Its uplink is too thin: it carried "
              + Amounts.rate(uplinkBitrate())
              + (bitrate == 0
                  ? ", and no segment came whole."
                  : ", and one copy of the stream takes " + Amounts.rate((double) bitrate) + "."),
          uplinkCure());
    }
    if (copies() > HEADROOM && capacity() < HEADROOM * bitrate * copies()) {
      return new Finding(
          Verdict.FAILS,
          "Its uplink has room for one copy, but its members took "
              + Amounts.number(copies())
              + ".",
          sharingCure());
    }
    if (taken().get(Counts.FROM_OTHER_SITES) > taken().get(Figures.FROM_ORIGIN)) {
      return new Finding(
          Verdict.FAILS,
          "Its uplink has room, but it took most of the stream from other sites, which were slow.",
          "Give it `sharing` on in a `--site-map`, so that it fetches its own copy.");
    }
    return new Finding(
        Verdict.FAILS,
        "Its uplink has room, but the links between its members are too slow.",
        "Run a node with `--role seeder` on a wired machine there, or lower its max-bitrate.");
  }

  private Finding success() {
    if (madeUp && accounts.values().stream().allMatch(account -> account.standIn().isEmpty())) {
      return new Finding(
          Verdict.HOLDS,
          "Its uplink was not tried: no member outside the site could send the made-up stream.",
          "Give a stream's URL, or order the rehearsal at a member of another site.");
    }
    if (copies() < FEW_COPIES) {
      return new Finding(
          Verdict.HOLDS,
          "Its uplink was not tried: most of the stream was in its caches.",
          "Run `eddy purge` for the stream first.");
    }
    if (capacity() < HEADROOM * most(Playing::bitrate)) {
      return new Finding(
          Verdict.HOLDS,
          "Its uplink has little room to spare, so real players may choose a lower rendition.",
          uplinkCure());
    }
    return copies() > MANY_COPIES
        ? new Finding(
            Verdict.HOLDS,
            "It took " + Amounts.number(copies()) + " copies over its uplink.",
            sharingCure())
        : new Finding(Verdict.HOLDS, "", "");
  }

  private String uplinkCure() {
    long bitrate = most(Playing::bitrate);
    return "Widen the uplink"
        + (bitrate == 0 ? "" : " to " + Amounts.rate(HEADROOM * bitrate))
        + ", or offer a lower rendition and run `eddy set --site max-bitrate "
        + Math.max(1, (long) (capacity() / HEADROOM / 100_000)) * 100
        + "kbit` at a member there. A recorded title can be pinned beforehand.";
  }

  /** For the commonest reason to go to the origin that has a cure. */
  private String sharingCure() {
    return taken().fetches().entrySet().stream()
        .filter(reason -> !ReasonWords.of(reason.getKey()).cure().isEmpty())
        .max(Map.Entry.comparingByValue())
        .map(reason -> ReasonWords.of(reason.getKey()))
        .map(reason -> reason.words() + ". " + reason.cure())
        .orElse(
            "Each member fetched for itself: check that the site's `sharing` is on, and that members may upload.");
  }
}

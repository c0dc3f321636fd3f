package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.gateway.delivery.internal.access.Approval;
import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.Imprint;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.ContentHash;
import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.gateway.delivery.internal.sharing.Matching;
import dev.eddy.gateway.delivery.internal.sharing.ShareOptions;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.OriginReason;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One viewer's way to an object whose audience is those whom the origin approves. The viewer gets
 * another's copy only once the origin's answer to the viewer's own request has matched it, and else
 * that answer itself. On the viewer's own thread.
 */
final class Admission {
  /**
   * A viewer tries so many others' copies, or waits for so many comparisons, before it goes alone.
   */
  private static final int MAX_TRIES = 3;

  /**
   * A copy up to this long is awaited whole. Its fetch may yet fall back to the origin, which must
   * not find the viewer's token spent.
   */
  private static final long AWAITED_BYTES = SliceMarkers.SIZE;

  private final Gate gate;
  private final Lanes.Lane lane;
  private final ObjectRequest asked;
  private final PlaylistEntry entry;
  private final CompletableFuture<Answer> result = new CompletableFuture<>();
  private Wanted wanted;
  private int tries;

  /** Another viewer's copy, which is closed unless it is sent. */
  private record Candidate(Answer answer, CopyState state, Imprint viewer) {
    Head head() {
      return answer.head();
    }

    Set<String> differences() {
      return viewer.differences(Imprint.of(head()));
    }
  }

  Admission(Gate gate, Lanes.Lane lane, ObjectRequest asked, Wanted wanted) {
    this.gate = gate;
    this.lane = lane;
    this.asked = asked;
    this.wanted = wanted;
    this.entry = gate.entryOf(wanted);
  }

  CompletableFuture<Answer> start() {
    here(CompletableFuture.completedFuture(0), none -> look());
    return result.thenApply(this::orPublicCopy);
  }

  /** Goes on, on the viewer's thread, with the future's value; with null if it has failed. */
  private <T> void here(CompletableFuture<T> future, Consumer<@Nullable T> next) {
    future.whenCompleteAsync(
        (value, failure) -> {
          try {
            next.accept(value);
          } catch (RuntimeException unexpected) {
            result.completeExceptionally(unexpected);
          }
        },
        lane.thread());
  }

  private void look() {
    Answer held = gate.objects.cache().atOnce(wanted);
    held = held == null && tries == 0 && gate.policy.options().matchUrls() ? publicCopy() : held;
    if (held != null) {
      found(held);
    } else {
      here(gate.objects.find(wanted), answer -> found(Objects.requireNonNull(answer)));
    }
  }

  /**
   * What the origin has given to a request for the same URL with no credential, if that is fresh.
   */
  private @Nullable Answer publicCopy() {
    Answer copy = gate.objects.cache().atOnce(wanted.with(asked));
    if (copy == null
        || (copy.body() instanceof ObjectBody body
            && Objects.equals(body.state().key().range(), asked.key().range()))) {
      return copy;
    }
    copy.body().close();
    return null;
  }

  /**
   * While the origin is down, a credential leaves its viewer no worse off than one who has none.
   */
  private Answer orPublicCopy(Answer answer) {
    ShareOptions options = gate.policy.options();
    Answer copy =
        answer.head().status() >= 500 && options.matchUrls() && !options.authorize()
            ? publicCopy()
            : null;
    if (copy != null) {
      answer.body().close();
    }
    return copy == null ? answer : copy;
  }

  private void found(Answer answer) {
    if (answer.source().isOwnAnswer()) {
      finishOwn(answer);
    } else if (answer.head().hasContent()
        && answer.body() instanceof ObjectBody body
        && body.length() <= ObjectRecord.MAX_LENGTH
        && wanted.object().audience() instanceof Audience.Approved approved) {
      check(new Candidate(answer, body.state(), approved.asker()));
    } else {
      answer.body().close();
      alone();
    }
  }

  private void check(Candidate copy) {
    long length = copy.answer.body().length();
    if (Matching.proofFor(copy.viewer, copy.head(), length, gate.evidence.of(entry.track()))
        == Matching.Proof.SAMPLE) {
      sampleWhenHere(copy);
    } else if (ContentHash.mayBe(copy.head()) && copy.head().status() == 200) {
      here(
          Copies.isNamedByHash(copy.answer),
          hashed -> {
            if (Boolean.TRUE.equals(hashed)) {
              gate.evidence.add(entry.track(), Evidence.HASHED_TAGS);
              sampleWhenHere(copy);
            } else {
              compareWhole(copy);
            }
          });
    } else {
      compareWhole(copy);
    }
  }

  /** The viewer gets its own answer, which is held against the copy as it arrives. */
  private void compareWhole(Candidate copy) {
    copy.answer.body().close();
    CompletableFuture<Void> compared = new CompletableFuture<>();
    CompletableFuture<Void> other = gate.comparisons.awaitOrBegin(entry.track(), compared);
    if (other != null && entry.kind().isPart()) {
      // Its viewer has no buffer to wait with.
      alone();
      return;
    } else if (other != null) {
      here(other, over -> again(0));
      return;
    }
    here(
        gate.objects.find(wanted.toOriginAlone()),
        answer -> {
          judgeWhole(copy, Objects.requireNonNull(answer))
              .whenComplete((done, failure) -> compared.complete(null));
          finishOwn(answer);
        });
  }

  private CompletableFuture<?> judgeWhole(Candidate copy, Answer own) {
    if (!(own.body() instanceof ObjectBody body)) {
      return CompletableFuture.completedFuture(null);
    }
    return body.state()
        .blocks()
        .thenAcceptBoth(
            copy.state.blocks(),
            (ours, theirs) -> {
              if (ours == null
                  || theirs == null
                  || !Objects.equals(body.state().key().range(), copy.state.key().range())) {
                return;
              }
              if (!Matching.headsAgree(copy.head(), Copies.fileLength(copy.answer), own.head())) {
                gate.lessons.strangers(entry.track());
              } else if (ours.equals(theirs)) {
                gate.lessons.matched(entry.track(), copy.differences());
              } else {
                gate.lessons.mismatched(entry.track(), copy.differences());
              }
            });
  }

  private void sampleWhenHere(Candidate copy) {
    long length = copy.answer.body().length();
    if (length < 0 || length > AWAITED_BYTES) {
      sample(copy, copy.state.present());
      return;
    }
    here(
        copy.state.length(),
        whole -> {
          if (whole != null && whole >= 0) {
            sample(copy, whole);
          } else {
            copy.answer.body().close();
            again(0);
          }
        });
  }

  /** {@code present} is how much of the copy's start can be read at once. */
  private void sample(Candidate copy, long present) {
    Head receipt = gate.receipts.take(wanted.object());
    if (receipt != null && isSameFile(copy, receipt)) {
      result.complete(copy.answer.approvedBy(receipt));
    } else if (SliceMarkers.isMarker(copy.head())) {
      // It has no bytes, and each slice is approved by itself.
      approve(copy, new ByteRange(0, 0));
    } else if (copy.answer.body().length() <= Matching.SMALL_BYTES) {
      // The origin may hold a range of a file that is still being written until that is whole.
      approve(copy, wanted.object().key().range());
    } else {
      approve(copy, Matching.sample(copy.head(), present, ThreadLocalRandom.current()));
    }
  }

  private boolean isSameFile(Candidate copy, Head answer) {
    return Matching.headsAgree(copy.head(), Copies.fileLength(copy.answer), answer);
  }

  private void approve(Candidate copy, @Nullable ByteRange range) {
    new Trial(copy, range).approval.send(wanted.object(), range);
  }

  /** One approval, and what follows from its answer. */
  private final class Trial implements Approval.Listener {
    final Approval approval = new Approval(lane, gate.meter, this);
    private final Candidate copy;

    /** Whether the request is the viewer's own, with no sample asked for. */
    private final boolean own;

    Trial(Candidate copy, @Nullable ByteRange range) {
      this.copy = copy;
      this.own = Objects.equals(range, wanted.object().key().range());
    }

    @Override
    public void unanswered(Origin.Failure failure) {
      copy.answer.body().close();
      result.complete(
          Answer.error(failure.status(), failure.cause(), Source.origin(OriginReason.PRIVATE)));
    }

    @Override
    public void seen(Head head, byte[] start, boolean ended) {
      ObjectRequest request = wanted.object();
      long from = Matching.startOf(head);
      if (!own && mayBeForTheRange(head)) {
        approval.drop();
        approve(copy, request.key().range());
      } else if (!(gate.policy.ofFile(
              request, entry, head, -1, from == 0 ? inspected(start) : new byte[0])
          instanceof Audience.Approved)) {
        withoutCopy(head, Admission.this::alone);
      } else if (!isSameFile(copy, head) || from < Matching.startOf(copy.head())) {
        gate.lessons.strangers(entry.track());
        withoutCopy(head, () -> again(copy.state.validatedAt() + 1));
      } else {
        gate.lessons.approved(request, entry, head);
        long length = copy.answer.body().length();
        boolean otherLength =
            ended && head.status() != 206 && length >= 0 && length != start.length;
        if (SliceMarkers.isMarker(copy.head()) || otherLength) {
          compared(head, !otherLength);
        } else {
          byte[] some =
              length < 0
                  ? Arrays.copyOf(start, (int) Math.min(start.length, copy.state.present()))
                  : start;
          here(
              Copies.hasAt(copy.answer.body(), from - Matching.startOf(copy.head()), some),
              same -> compared(head, same));
        }
      }
    }

    /** {@code same} is null if the copy broke off. */
    private void compared(Head head, @Nullable Boolean same) {
      if (Boolean.TRUE.equals(same)) {
        approval.drop();
        gate.evidence.noteMatch(entry.track(), true);
        result.complete(copy.answer.approvedBy(head));
        return;
      }
      if (same != null) {
        gate.lessons.mismatched(entry.track(), copy.differences());
      }
      withoutCopy(head, Admission.this::alone);
    }

    /** The answer is the viewer's if it is what the viewer's own request would have brought. */
    private void withoutCopy(Head head, Runnable otherwise) {
      copy.answer.body().close();
      if (own || head.status() != 206) {
        here(
            gate.objects.adopt(wanted, entry, approval.handOver(gate.objects.loop())),
            answer -> finishOwn(Objects.requireNonNull(answer)));
      } else {
        approval.drop();
        otherwise.run();
      }
    }
  }

  /** Some origins refuse a range that the viewer did not ask for, and would have sent the file. */
  private static boolean mayBeForTheRange(Head head) {
    return (head.status() / 100 == 4 && head.status() != 429) || head.status() == 501;
  }

  private static byte[] inspected(byte[] start) {
    return Arrays.copyOf(start, Math.min(start.length, SharePolicy.INSPECTED_BYTES));
  }

  /** By what is known now, and with no copy from before this time. */
  private void again(long notBefore) {
    wanted = wanted.with(gate.policy.route(asked.notBefore(notBefore)));
    if (++tries < MAX_TRIES && !wanted.object().alone()) {
      look();
    } else {
      alone();
    }
  }

  private void alone() {
    here(
        gate.objects.find(wanted.toOriginAlone()),
        answer -> finishOwn(Objects.requireNonNull(answer)));
  }

  private void finishOwn(Answer answer) {
    // The viewer has had what this request brought, so its next request is approved anew.
    gate.receipts.take(wanted.object());
    result.complete(answer);
  }
}

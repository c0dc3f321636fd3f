package dev.eddy.gateway.origin;

import dev.eddy.gateway.internal.recovery.Recovery;
import io.netty.util.NetUtil;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Tries a name's addresses a moment apart (RFC 8305). Thread-safe. */
final class AddressRace {
  private static final long HEAD_START_MILLIS = 250;

  private final Vertx vertx;
  private final HostAddresses names;
  private final Recoveries recoveries;

  AddressRace(Vertx vertx, HostAddresses names, Recoveries recoveries) {
    this.vertx = vertx;
    this.names = names;
    this.recoveries = recoveries;
  }

  Future<HttpClientRequest> open(String name, Function<String, Future<HttpClientRequest>> attempt) {
    if (NetUtil.isValidIpV4Address(name) || name.startsWith("[")) {
      return attempt.apply(name);
    }
    return here(names.of(name))
        .compose(
            addresses ->
                new Race(name, addresses, attempt)
                    .start()
                    .recover(error -> tryNewAddresses(name, addresses, attempt, error)));
  }

  /** The name may have moved since it was looked up. */
  private Future<HttpClientRequest> tryNewAddresses(
      String name,
      List<String> tried,
      Function<String, Future<HttpClientRequest>> attempt,
      Throwable error) {
    return here(names.anew(name))
        .map(now -> now.stream().filter(address -> !tried.contains(address)).toList())
        .compose(
            untried ->
                untried.isEmpty()
                    ? Future.failedFuture(error)
                    : new Race(name, untried, attempt).start());
  }

  private <T> Future<T> here(CompletableFuture<T> answer) {
    return Future.fromCompletionStage(answer, vertx.getOrCreateContext());
  }

  /** On the context of the request. */
  private final class Race {
    private final String name;
    private final List<String> addresses;
    private final Function<String, Future<HttpClientRequest>> attempt;
    private final Promise<HttpClientRequest> winner = Promise.promise();
    private int started;
    private int failed;
    private long timer = -1;

    Race(String name, List<String> addresses, Function<String, Future<HttpClientRequest>> attempt) {
      this.name = name;
      this.addresses = addresses;
      this.attempt = attempt;
    }

    Future<HttpClientRequest> start() {
      next();
      return winner.future();
    }

    private void next() {
      vertx.cancelTimer(timer);
      if (started == addresses.size() || winner.future().isComplete()) {
        return;
      }
      String address = addresses.get(started++);
      if (started < addresses.size()) {
        timer = vertx.setTimer(HEAD_START_MILLIS, unused -> next());
      }
      attempt
          .apply(address)
          .onSuccess(request -> won(address, request))
          .onFailure(
              error -> {
                if (++failed == addresses.size()) {
                  winner.tryFail(error);
                }
                next();
              });
    }

    private void won(String address, HttpClientRequest request) {
      if (winner.future().isComplete()) {
        request.exceptionHandler(unused -> {}).reset();
        return;
      }
      vertx.cancelTimer(timer);
      if (!address.equals(addresses.get(0))) {
        recoveries.note(
            Recovery.ADDRESS_DEAD,
            name + " does not answer at " + addresses.get(0) + "; using " + address);
        names.prefer(name, address);
      }
      winner.complete(request);
    }
  }
}

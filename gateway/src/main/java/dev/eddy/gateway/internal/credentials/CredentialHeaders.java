package dev.eddy.gateway.internal.credentials;

import dev.eddy.cache.Headers;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Tells the request headers that may be a credential from those that players, balancers and proxies
 * send to any server. Immutable.
 */
public final class CredentialHeaders {
  /** These describe the viewer, and are the same in each of its requests. */
  private static final Set<String> DESCRIBING =
      Set.of(
          "accept-language",
          "cf-connecting-ip",
          "origin",
          "referer",
          "true-client-ip",
          "user-agent",
          "x-envoy-external-address",
          "x-forwarded-for",
          "x-original-forwarded-for",
          "x-playback-session-id",
          "x-real-ip");

  private static final Set<String> FROM_PLAYERS =
      Set.of(
          "accept",
          "accept-charset",
          "connection",
          "content-type",
          "dnt",
          "icy-metadata",
          "priority",
          "purpose",
          "save-data",
          "upgrade-insecure-requests",
          "x-requested-with");

  /** What balancers, proxies and tracing libraries add on the way. */
  private static final Set<String> FROM_THE_WAY =
      Set.of(
          "b3",
          "baggage",
          "cdn-loop",
          "cf-ray",
          "cf-visitor",
          "newrelic",
          "request-context",
          "request-id",
          "sentry-trace",
          "traceparent",
          "tracestate",
          "uber-trace-id",
          "via",
          "x-amz-cf-id",
          "x-amzn-trace-id",
          "x-appgw-trace-id",
          "x-arr-log-id",
          "x-azure-ref",
          "x-bluecoat-via",
          "x-cloud-trace-context",
          "x-correlation-id",
          "x-envoy-attempt-count",
          "x-envoy-expected-rq-timeout-ms",
          "x-envoy-internal",
          "x-forwarded-server",
          "x-request-id",
          "x-request-start",
          "x-scheme",
          "x-varnish");

  private static final List<String> HARMLESS_PREFIXES =
      List.of("sec-", "cmcd-", "x-b3-", "x-datadog-");

  private static final Pattern CREDENTIAL_NAME =
      Pattern.compile("(?i)cookie|auth|token|key|session|sig|secret|jwt|pass|user|cert|ticket");

  private final Set<String> ignored;

  /** {@code ignored} are the operator's further names of headers that are no credential. */
  public CredentialHeaders(List<String> ignored) {
    this.ignored =
        ignored.stream()
            .map(name -> name.toLowerCase(Locale.ROOT))
            .collect(Collectors.toUnmodifiableSet());
  }

  public boolean isCredential(String lowerCaseName) {
    if (DESCRIBING.contains(lowerCaseName)
        || FROM_PLAYERS.contains(lowerCaseName)
        || FROM_THE_WAY.contains(lowerCaseName)
        || ignored.contains(lowerCaseName)) {
      return false;
    }
    for (String prefix : HARMLESS_PREFIXES) {
      if (lowerCaseName.startsWith(prefix)) {
        return false;
      }
    }
    return true;
  }

  public boolean any(Headers headers) {
    for (Headers.Field field : headers.fields()) {
      if (isCredential(field.name().toLowerCase(Locale.ROOT))) {
        return true;
      }
    }
    return false;
  }

  public Headers only(Headers headers) {
    return headers.keep(this::isCredential);
  }

  public Headers without(Headers headers) {
    return headers.keep(name -> !isCredential(name));
  }

  /** The headers that are no credential, but by which an origin may still tell viewers apart. */
  public static Headers describing(Headers headers) {
    return headers.keep(DESCRIBING::contains);
  }

  /** Whether the name itself says that the header is a credential. */
  public static boolean isNamedAsOne(String name) {
    return CREDENTIAL_NAME.matcher(name).find();
  }
}

package dev.eddy.gateway.delivery.internal.sharing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.p2p.SessionId;
import java.time.InstantSource;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SharePolicyTest {
  private static final String ORIGIN = "http://o.test";
  private Evidence evidence = Evidence.NONE;

  private final SharePolicy policy =
      new SharePolicy(
          ORIGIN,
          new UrlTokens(),
          new Knowledge() {
            @Override
            public PlaylistEntry entry(String place, ByteRange range) {
              return new StreamModel(InstantSource.system()).lookup(place, range);
            }

            @Override
            public boolean isMirrored(String url) {
              return false;
            }

            @Override
            public boolean isPinned(ObjectRequest request) {
              return false;
            }

            @Override
            public Evidence evidence(SessionId stream) {
              return evidence;
            }

            @Override
            public Prospect prospect(SessionId stream) {
              return Prospect.UNKNOWN;
            }
          },
          ShareOptions.usual(true));

  private ObjectRequest route(String target, String... header) {
    return policy.route(ObjectRequest.of(ObjectKey.of(ORIGIN + target), Headers.of(header)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /s.ts                | Via: proxy       | 200 | Set-Cookie: a=1         | Everyone
          /s.ts?v=2            | Via: proxy       | 200 | Age: 0                  | Everyone
          /s.ts                | Via: proxy       | 200 | Cache-Control: private  | MARKED_PRIVATE
          /s.key               | Via: proxy       | 200 | Age: 0                  | KEY
          /s.ts                | Via: proxy       | 302 | Location: /t.ts         | NO_CONTENT
          /s.ts?token=a        | Via: proxy       | 200 | Age: 0                  | Approved
          /s.ts                | Cookie: id=1     | 200 | Age: 0                  | Approved
          /s.ts                | X-Unknown: 1     | 200 | Age: 0                  | Approved
          /s.ts                | Cookie: id=1     | 404 | Age: 0                  | NO_CONTENT
          /s.ts                | Cookie: id=1     | 200 | Content-Type: text/html | NOT_MEDIA
          /s.ts                | Cookie: id=1     | 200 | Cache-Control: no-store | MARKED_PRIVATE
          /s.ts                | Authorization: a | 200 | Vary: Authorization     | VARIES
          /account             | Cookie: id=1     | 200 | Cache-Control: public   | NOT_MEDIA
          """)
  void namesTheAudienceAndItsReason(
      String target, String asked, int status, String answered, String expected) {
    ObjectRequest request = route(target, asked.split(": ", 2));
    PlaylistEntry entry = new StreamModel(InstantSource.system()).lookup(request);
    Audience audience =
        policy.ofFile(
            request,
            entry,
            new Head(status, Headers.of(answered.split(": ", 2))),
            1000,
            new byte[0]);
    assertThat(
            audience instanceof Audience.OneViewer one
                ? one.reason().name()
                : audience.getClass().getSimpleName())
        .isEqualTo(expected);
  }

  @Provide
  Arbitrary<String> secrets() {
    return Arbitraries.strings().alpha().ofMinLength(12).ofMaxLength(30);
  }

  @Property(seed = "1", tries = 200)
  void viewersMeetUnderAKeyWithNoCredentialUnlessMatchingIsOffOrTheirFilesDiffer(
      @ForAll("secrets") String one,
      @ForAll("secrets") String other,
      @ForAll @IntRange(max = 2) int carrier) {
    Assume.that(!one.equals(other));
    Function<String, ObjectRequest> as =
        secret ->
            carrier == 2
                ? route("/s.ts", "Cookie", secret)
                : route("/s.ts?" + (carrier == 0 ? "token=" : "own=") + secret);
    evidence = Evidence.NONE;
    policy.use(ShareOptions.usual(true));
    assertThat(as.apply(one).key())
        .isEqualTo(as.apply(other).key())
        .isNotEqualTo(route("/s.ts").key());
    policy.use(policy.options().withMatchUrls(false));
    assertThat(as.apply(one).key())
        .isNotEqualTo(as.apply(other).key())
        .asString()
        .doesNotContain(one);
    evidence = Evidence.DIFFERS;
    assertThat(as.apply(one).alone()).isTrue();
  }
}

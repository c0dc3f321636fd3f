package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.gateway.internal.credentials.CredentialHeaders;
import java.util.List;

/**
 * The operator's inputs to the {@link SharePolicy}.
 *
 * @param originAccess false if everything must come through peers
 * @param matchUrls whether requests with different credentials may prove to be for one object
 * @param authorize whether the origin approves requests with no credential too
 * @param privateMedia whether media marked {@code private} or {@code no-store} is shared among
 *     approved viewers
 */
public record ShareOptions(
    boolean originAccess,
    boolean matchUrls,
    boolean authorize,
    boolean privateMedia,
    CredentialHeaders credentials) {

  public static ShareOptions usual(boolean originAccess) {
    return new ShareOptions(originAccess, true, false, false, new CredentialHeaders(List.of()));
  }

  public ShareOptions withMatchUrls(boolean on) {
    return new ShareOptions(originAccess, on, authorize, privateMedia, credentials);
  }
}

package dev.eddy.p2p.swarm.internal.members;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Signatures;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself.
 *
 * @param gone it has said goodbye
 * @param dialable it has addresses, and no member has failed to reach it there
 * @param revision of the protocols that it speaks
 * @param signed the form in which this is passed on
 */
public record Member(
    PeerId id,
    long sequence,
    List<Multiaddr> addresses,
    Whereabouts place,
    NatView nat,
    Role role,
    boolean originAccess,
    OriginScope scope,
    boolean gone,
    boolean dialable,
    int revision,
    Profile profile,
    SwarmProto.SignedMember signed) {

  static final int MAX_BYTES = 32 * 1024;

  private static final int VERSION = 1;
  private static final int REVISION = 2;
  private static final int MAX_ADDRESSES = 16;
  private static final ByteString DOMAIN = ByteString.copyFromUtf8("eddy-member:");

  public static Member sign(
      SwarmSettings settings, List<Multiaddr> addresses, long sequence, boolean gone) {
    return sign(
        settings,
        addresses,
        Whereabouts.named(settings.site()),
        NatView.NONE,
        Profile.NONE,
        sequence,
        gone,
        !addresses.isEmpty());
  }

  public static Member sign(
      SwarmSettings settings,
      List<Multiaddr> addresses,
      Whereabouts place,
      NatView nat,
      Profile profile,
      long sequence,
      boolean gone,
      boolean dialable) {
    Role role =
        place.uploads() && place.sharing() != Whereabouts.Spread.OFF
            ? settings.role()
            : Role.CONSUMER;
    ByteString record =
        SwarmProto.MemberRecord.newBuilder()
            .setVersion(VERSION)
            .setPublicKey(ByteString.copyFrom(settings.identity().publicKey()))
            .setSequence(sequence)
            .addAllAddresses(
                addresses.stream().map(address -> address.withoutPeer().toString()).toList())
            .setSite(place.site())
            .setSharing(SwarmProto.MemberRecord.Sharing.valueOf(place.sharing().name()))
            .setNetwork(place.network())
            .setOutside(nat.outside())
            .addAllRelays(nat.relays().stream().map(Multiaddr::toString).toList())
            .setRole(SwarmProto.MemberRecord.Role.valueOf(role.name()))
            .setOriginAccess(fetchesForOthers(settings))
            .addAllOrigins(settings.scope().origins())
            .addAllHosts(settings.scope().hosts())
            .setGone(gone)
            .setRevision(REVISION)
            .setUndialable(!dialable)
            .setName(profile.name())
            .setRelease(profile.release())
            .setCollects(profile.collects())
            .build()
            .toByteString();
    if (record.size() > MAX_BYTES) {
      throw new IllegalArgumentException(
          "the site's name, addresses and allowed hosts take over 32 KiB; allow hosts by *.DOMAIN");
    }
    byte[] signature = settings.identity().sign(DOMAIN.concat(record).toByteArray());
    return new Member(
        settings.identity().peerId(),
        sequence,
        addresses,
        place,
        nat,
        role,
        fetchesForOthers(settings),
        settings.scope(),
        gone,
        dialable,
        REVISION,
        profile,
        SwarmProto.SignedMember.newBuilder()
            .setRecord(record)
            .setSignature(ByteString.copyFrom(signature))
            .build());
  }

  /**
   * A node that its own list of trusted peers leaves out offers no origin access. It asks those
   * peers whatever their rank, so if they could ask it in turn, both would wait.
   */
  private static boolean fetchesForOthers(SwarmSettings settings) {
    return settings.originAccess()
        && (settings.trusted().isEmpty()
            || settings.trusted().contains(settings.identity().peerId()));
  }

  /**
   * Null if the record is malformed, of another version, forged, or not {@code wanted}. That test
   * comes before the signature's, since most records that arrive are known already.
   */
  public static @Nullable Member open(
      SwarmProto.SignedMember signed, Predicate<Member> wanted, Signatures signatures) {
    return signatures
        .once(List.of(signed.getSignature(), signed.getRecord()), () -> parse(signed))
        .filter(
            claim ->
                wanted.test(claim.member)
                    && signatures.verify(claim.key, claim.text, claim.signature))
        .map(claim -> claim.member)
        .orElse(null);
  }

  /** A record whose signature has yet to be checked. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Claim(Member member, byte[] key, byte[] text, byte[] signature) {}

  private static Optional<Claim> parse(SwarmProto.SignedMember signed) {
    try {
      SwarmProto.MemberRecord record = SwarmProto.MemberRecord.parseFrom(signed.getRecord());
      if (record.getVersion() != VERSION || signed.getRecord().size() > MAX_BYTES) {
        return Optional.empty();
      }
      byte[] key = record.getPublicKey().toByteArray();
      Member member =
          new Member(
              PeerId.fromPublicKey(key),
              record.getSequence(),
              record.getAddressesList().stream()
                  .limit(MAX_ADDRESSES)
                  .map(Multiaddr::parse)
                  .toList(),
              new Whereabouts(record.getSite(), spreadOf(record), true, record.getNetwork()),
              record.getOutside().isEmpty()
                  ? NatView.NONE
                  : new NatView(
                      record.getOutside(),
                      record.getRelaysList().stream()
                          .limit(NatView.MAX_RELAYS)
                          .map(Multiaddr::parse)
                          .toList()),
              Role.valueOf(record.getRole().name()),
              record.getOriginAccess(),
              new OriginScope(record.getOriginsList(), record.getHostsList()),
              record.getGone(),
              !record.getUndialable(),
              record.getRevision(),
              new Profile(record.getName(), record.getRelease(), record.getCollects()),
              signed);
      return Optional.of(
          new Claim(
              member,
              key,
              DOMAIN.concat(signed.getRecord()).toByteArray(),
              signed.getSignature().toByteArray()));
    } catch (InvalidProtocolBufferException | IllegalArgumentException malformed) {
      return Optional.empty();
    }
  }

  /** A later release's way of sharing is taken for the narrowest. */
  private static Whereabouts.Spread spreadOf(SwarmProto.MemberRecord record) {
    return switch (record.getSharing()) {
      case NEAR -> Whereabouts.Spread.NEAR;
      case INSIDE -> Whereabouts.Spread.INSIDE;
      case OFF, UNRECOGNIZED -> Whereabouts.Spread.OFF;
    };
  }

  /** Whether it paces its uploads and passes live playlists on. */
  public boolean paces() {
    return revision >= 1;
  }

  public boolean knowsCensus() {
    return revision >= 2;
  }

  public String site() {
    return place.site();
  }

  /** Whether media may pass between the two. */
  public boolean sharesWith(Member other) {
    return isSiteMateOf(other)
        || (place.sharing() == Whereabouts.Spread.NEAR
            && other.place.sharing() == Whereabouts.Spread.NEAR);
  }

  boolean isSiteMateOf(Member other) {
    return site().equals(other.site())
        && place.sharing() != Whereabouts.Spread.OFF
        && other.place.sharing() != Whereabouts.Spread.OFF;
  }

  /** Whether it may fetch this URL for the others of its site. */
  public boolean mayOwn(String url) {
    return mayOwn(its -> its.covers(url));
  }

  public boolean mayOwn(Predicate<OriginScope> covers) {
    return role != Role.CONSUMER && originAccess && !gone && dialable && covers.test(scope);
  }
}

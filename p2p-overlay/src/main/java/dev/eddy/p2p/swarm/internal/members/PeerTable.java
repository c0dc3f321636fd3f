package dev.eddy.p2p.swarm.internal.members;

import com.google.protobuf.ByteString;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Signatures;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The members that this node has heard of. Those that left stay, since their seals still count. */
public final class PeerTable {
  private static final int MAX_MEMBERS = 16_384;

  /**
   * A site of up to so many is one full mesh. A larger one has groups of at most {@link #GROUP} on
   * average.
   */
  private static final int MAX_MESH = 250;

  private static final int GROUP = 200;
  private static final int BUCKETS = 64;

  private final Map<PeerId, Peer> peers = new LinkedHashMap<>();
  private final Set<Peer> site = new LinkedHashSet<>();
  private final long[] summary = new long[BUCKETS];
  private final Set<PeerId> trusted;
  private final LongSupplier clock;
  private final Signatures signatures;

  /** The signatures of the records that are held. */
  private final Set<ByteString> held = new HashSet<>();

  public Member self;

  /** The others of its site that have not gone. */
  private int siteMates;

  /** Picks a member's group from its ID; 0 while the site is one mesh. */
  private long groupMask;

  private boolean regrouped;

  /** Grows whenever a record changes. */
  private long revision;

  public final Downlink downlink;

  /** As the site was last told. */
  public LinkStatus ownStatus = LinkStatus.UNKNOWN;

  /** With no peer named as {@code trusted}, every member is. The clock gives nanoseconds. */
  public PeerTable(Member self, Set<PeerId> trusted, LongSupplier clock, Signatures signatures) {
    this.signatures = signatures;
    this.trusted = trusted;
    this.clock = clock;
    this.downlink = new Downlink(clock);
    this.self = self;
  }

  public @Nullable Peer get(PeerId id) {
    return peers.get(id);
  }

  public boolean exceedsAMesh() {
    return peers.size() > MAX_MESH;
  }

  public long revision() {
    return revision;
  }

  public Collection<Peer> all() {
    return Collections.unmodifiableCollection(peers.values());
  }

  /** Those of this node's own site, or of its group in a site that is too large for one mesh. */
  public Collection<Peer> site() {
    return Collections.unmodifiableCollection(site);
  }

  /** Null unless the record is sound, and news. Most are held already, and are not even parsed. */
  @Nullable Member open(SwarmProto.SignedMember signed) {
    return held.contains(signed.getSignature())
        ? null
        : Member.open(signed, this::isNews, signatures);
  }

  private boolean isNews(Member member) {
    Peer known = peers.get(member.id());
    Member current = member.id().equals(self.id()) ? self : known == null ? null : known.member;
    return current == null || member.sequence() > current.sequence();
  }

  /** Takes another member's newer record. Null if the table is full of connected members. */
  @Nullable Peer update(Member member) {
    Peer peer = peers.remove(member.id());
    boolean isNew = peer == null;
    if (peer == null) {
      if (peers.size() >= MAX_MEMBERS && !forgetOne()) {
        return null;
      }
      peer = new Peer(member, new Ban(clock));
    }
    if (!isNew) {
      count(peer.member, -1);
    }
    count(member, 1);
    release(peer.member);
    held.add(member.signed().getSignature());
    toggle(summary, member);
    peer.member = member;
    revision++;
    peers.put(peer.id, peer);
    site.remove(peer);
    if (inSite(peer)) {
      site.add(peer);
    }
    if (maskFor(siteMates + 1) != groupMask) {
      regroup();
    }
    return peer;
  }

  private void count(Member member, int change) {
    siteMates += !member.gone() && member.isSiteMateOf(self) ? change : 0;
  }

  static long maskFor(int members) {
    return members <= MAX_MESH ? 0 : 2L * Integer.highestOneBit((members - 1) / GROUP) - 1;
  }

  /** Takes this node's own new record. */
  void become(Member record) {
    boolean moved =
        !record.site().equals(self.site()) || record.place().sharing() != self.place().sharing();
    self = record;
    if (moved) {
      siteMates = 0;
      peers.values().forEach(peer -> count(peer.member, 1));
      regroup();
    }
  }

  private void regroup() {
    groupMask = maskFor(siteMates + 1);
    site.clear();
    peers.values().stream().filter(this::inSite).forEach(site::add);
    revision++;
    regrouped = true;
  }

  /** Whether {@link #inSite} has changed since the last call, for members whose record has not. */
  boolean takeRegrouped() {
    boolean was = regrouped;
    regrouped = false;
    return was;
  }

  private void release(Member member) {
    if (held.remove(member.signed().getSignature())) {
      toggle(summary, member);
    }
  }

  private static void toggle(long[] buckets, Member member) {
    buckets[bucket(member)] ^= member.signed().getSignature().asReadOnlyByteBuffer().getLong();
  }

  private static int bucket(Member member) {
    return member.signed().getSignature().byteAt(Long.BYTES) & (BUCKETS - 1);
  }

  /**
   * What is held, this node's own record included, in a form that another can compare with its own.
   */
  List<Long> summary() {
    long[] all = summary.clone();
    toggle(all, self);
    return Arrays.stream(all).boxed().toList();
  }

  /** The records that a node with this summary may lack; all, if it gave none. */
  List<Peer> missingFrom(List<Long> theirs) {
    List<Long> ours = summary();
    return ours.equals(theirs)
        ? List.of()
        : peers.values().stream()
            .filter(
                peer ->
                    theirs.size() != BUCKETS
                        || !ours.get(bucket(peer.member)).equals(theirs.get(bucket(peer.member))))
            .toList();
  }

  private boolean forgetOne() {
    Peer oldest =
        peers.values().stream().filter(peer -> !peer.connected()).findFirst().orElse(null);
    if (oldest != null) {
      peers.remove(oldest.id);
      site.remove(oldest);
      count(oldest.member, -1);
      release(oldest.member);
    }
    return oldest != null;
  }

  /** Whether it is of this node's mesh. */
  public boolean inSite(Peer peer) {
    return peer.member.isSiteMateOf(self)
        && (groupMask == 0 || groupOf(peer.id) == groupOf(self.id()));
  }

  private long groupOf(PeerId id) {
    return id.lastBytes() & groupMask;
  }

  /** Whether it is of another group of this node's own site. */
  public boolean inOtherGroup(Peer peer) {
    return peer.member.isSiteMateOf(self) && !inSite(peer);
  }

  /** Tells this node's group from the others of its site. */
  public String ownGroup() {
    return groupMask == 0 ? "" : groupOf(self.id()) + "/" + (groupMask + 1);
  }

  /** Names the mesh that a member is of. */
  public String meshOf(Peer peer) {
    return inOtherGroup(peer) ? peer.member.site() + "\n" + groupOf(peer.id) : peer.member.site();
  }

  /** Whether media may pass to or from this peer, which may be no member. */
  public boolean sharesWith(PeerId id) {
    Peer peer = peers.get(id);
    return peer == null
        ? self.place().sharing() == Whereabouts.Spread.NEAR
        : peer.member.sharesWith(self);
  }

  /** Whether this node would take the word of a member that it may never have met. */
  public boolean trustsAbsent(PeerId id) {
    Peer peer = peers.get(id);
    return (peer == null || !peer.banned()) && (trusted.isEmpty() || trusted.contains(id));
  }

  /** Whether this node takes that one's word: a trusted peer or, with none named, any member. */
  public boolean trustsAsOwner(PeerId id) {
    Peer peer = peers.get(id);
    return (peer == null || !peer.banned()) && listed(id);
  }

  /** Whether a connected member could own this URL, but for the list of trusted peers. */
  public boolean distrustsAnOwnerOf(String url) {
    return peers.values().stream()
        .anyMatch(
            peer ->
                peer.connected() && inSite(peer) && !listed(peer.id) && peer.member.mayOwn(url));
  }

  private boolean listed(PeerId id) {
    return trusted.isEmpty() ? id.equals(self.id()) || peers.containsKey(id) : trusted.contains(id);
  }

  /** Whether the record is sealed by this node, or by a trusted one, past or present. */
  public boolean trusts(ObjectRecord record) {
    return isSealed(record, this::listed);
  }

  /**
   * The same for a record that a member has carried here, whose signer this node may never have
   * met. Where every member is trusted, the carrier could as well have signed it itself.
   */
  public boolean trustsCarried(ObjectRecord record) {
    return isSealed(record, signer -> trusted.isEmpty() || listed(signer));
  }

  private boolean isSealed(ObjectRecord record, Predicate<PeerId> by) {
    ObjectRecord.Seal seal = record.seal();
    if (seal == null) {
      return false;
    }
    byte[] key = seal.signer().toByteArray();
    try {
      PeerId signer = PeerId.fromPublicKey(key);
      return (signer.equals(self.id()) || by.test(signer))
          && signatures.verify(key, record.signedBytes(), seal.signature().toByteArray());
    } catch (IllegalArgumentException notAKey) {
      return false;
    }
  }
}

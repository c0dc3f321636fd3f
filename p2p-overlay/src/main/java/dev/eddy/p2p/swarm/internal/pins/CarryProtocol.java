package dev.eddy.p2p.swarm.internal.pins;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.proto.RecordProto;
import dev.eddy.p2p.Cargo;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.RecordSigner;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** {@code /eddy/carry/1.0.0}: asks a peer for its stocks or its records, and answers the same. */
public final class CarryProtocol {
  static final String PROTOCOL = "/eddy/carry/1.0.0";
  static final int MAX_LOTS = 256;
  static final int MAX_KEYS = 32;
  private static final int MAX_MESSAGE_BYTES = 2 << 20;
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final Loop loop;
  private final PeerTable peerTable;
  private final RecordSigner signer;
  private final Cargo cargo;

  public CarryProtocol(
      Loop loop, PeerTable peerTable, RecordSigner signer, Host host, Cargo cargo) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.signer = signer;
    this.cargo = cargo;
    host.handle(PROTOCOL, this::answer);
  }

  private void answer(Stream stream) {
    Loop.Timer timer = loop.schedule(PATIENCE, stream::reset);
    Peer asker = peerTable.get(stream.connection().peer());
    boolean served =
        peerTable.self.role() != Role.CONSUMER
            && (asker == null || !asker.banned())
            && peerTable.sharesWith(stream.connection().peer());
    AtomicBoolean first = new AtomicBoolean(true);
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.CarryAsk.parser(),
        ask -> {
          if (!first.getAndSet(false)
              || ask.getLotsCount() > MAX_LOTS
              || ask.getKeysCount() > MAX_KEYS) {
            throw new IllegalArgumentException("too much is asked");
          }
          ProtoStreams.send(stream, served ? answerTo(ask) : SwarmProto.CarryAnswer.newBuilder());
          stream.close();
        },
        timer::cancel);
  }

  private SwarmProto.CarryAnswer.Builder answerTo(SwarmProto.CarryAsk ask)
      throws InvalidProtocolBufferException {
    SwarmProto.CarryAnswer.Builder answer = SwarmProto.CarryAnswer.newBuilder();
    int room = MAX_MESSAGE_BYTES / 2;
    for (ByteString id : new LinkedHashSet<>(ask.getLotsList())) {
      Cargo.Lot lot = cargo.lot(Cid.fromBytes(id.toByteArray()));
      if (lot != null && room > 0) {
        SwarmProto.Stock stock = HaveBitmap.of(lot, cargo).toProto(lot.id());
        room -= stock.getSerializedSize();
        answer.addStocks(stock);
      }
    }
    for (ByteString key : ask.getKeysList()) {
      Cargo.Known known = cargo.known(ObjectKey.fromProto(RecordProto.Key.parseFrom(key)));
      if (known != null && room > 0) {
        ByteString record = signer.sealed(known.record());
        room -= record.size();
        answer.addRecords(
            SwarmProto.Held.newBuilder().setRecord(record).setAgeMillis(known.age().toMillis()));
      }
    }
    return answer;
  }

  /** The peer's stock of those lots that it pins too; none, if it does not answer. */
  CompletableFuture<Map<Cid, HaveBitmap>> stocks(Peer peer, List<Cargo.Lot> lots) {
    Map<ByteString, Cargo.Lot> asked = new LinkedHashMap<>();
    lots.stream()
        .limit(MAX_LOTS)
        .forEach(lot -> asked.put(ByteString.copyFrom(lot.id().toBytes()), lot));
    Map<Cid, HaveBitmap> stocks = new HashMap<>();
    return ask(
            peer,
            SwarmProto.CarryAsk.newBuilder().addAllLots(asked.keySet()),
            answer -> {
              for (SwarmProto.Stock stock : answer.getStocksList()) {
                Cargo.Lot lot = asked.get(stock.getLot());
                if (lot != null) {
                  stocks.put(lot.id(), HaveBitmap.fromProto(stock, lot.keys().size()));
                }
              }
            })
        .thenApply(done -> stocks);
  }

  /** Those of the peer's records that answer one of the keys and carry a good seal. */
  CompletableFuture<List<Cargo.Known>> records(Peer peer, List<ObjectKey> keys) {
    SwarmProto.CarryAsk.Builder ask = SwarmProto.CarryAsk.newBuilder();
    keys.forEach(key -> ask.addKeys(key.toProto().toByteString()));
    List<Cargo.Known> records = new ArrayList<>();
    return ask(
            peer,
            ask,
            answer -> {
              for (SwarmProto.Held held :
                  answer.getRecordsList().stream().limit(MAX_KEYS).toList()) {
                ObjectRecord record = ObjectRecord.decode(held.getRecord());
                if (keys.stream().anyMatch(record.key()::answers)
                    && peerTable.trustsCarried(record)) {
                  records.add(new Cargo.Known(record, ProtoStreams.millis(held.getAgeMillis())));
                }
              }
            })
        .thenApply(done -> records);
  }

  private CompletableFuture<Boolean> ask(
      Peer peer,
      SwarmProto.CarryAsk.Builder ask,
      ProtoStreams.Reader<SwarmProto.CarryAnswer> reader) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    Stream stream = Objects.requireNonNull(peer.connection).open(PROTOCOL);
    Loop.Timer timer = loop.schedule(PATIENCE, stream::reset);
    ProtoStreams.send(stream, ask);
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.CarryAnswer.parser(),
        answer -> {
          if (!done.isDone()) {
            reader.message(answer);
            stream.close();
            done.complete(true);
          }
        },
        () -> {
          timer.cancel();
          stream.close();
          done.complete(false);
        });
    return done;
  }
}

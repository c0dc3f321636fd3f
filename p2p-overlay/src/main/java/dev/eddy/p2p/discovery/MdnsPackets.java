package dev.eddy.p2p.discovery;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.dns.DefaultDnsPtrRecord;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRawRecord;
import io.netty.handler.codec.dns.DnsQuestion;
import io.netty.handler.codec.dns.DnsRawRecord;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordDecoder;
import io.netty.handler.codec.dns.DnsRecordEncoder;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.util.ReferenceCountUtil;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import org.bouncycastle.crypto.digests.SHAKEDigest;
import org.bouncycastle.crypto.engines.Salsa20Engine;
import org.bouncycastle.crypto.params.KeyParameter;
import org.bouncycastle.crypto.params.ParametersWithIV;

/**
 * The messages of libp2p's mDNS spec, for one swarm. No I/O.
 *
 * @param service the swarm's service name, with its final dot
 */
record MdnsPackets(String service) {
  /** RFC 6762, section 17. */
  static final int MAX_BYTES = 9000;

  private static final String ATTRIBUTE = "dnsaddr=";
  private static final int RESPONSE = 0x8000;
  private static final int AUTHORITATIVE = 0x0400;
  private static final int TTL_SECONDS = 120;
  private static final int MAX_STRING_BYTES = 255;

  /** What a packet means to this swarm: whether it asks for peers, and the peers it tells of. */
  record Heard(boolean asks, List<Multiaddr> addresses) {
    static final Heard NOTHING = new Heard(false, List.of());
  }

  /** The name holds libp2p's fingerprint of the key, from which the key cannot be worked out. */
  static MdnsPackets of(SwarmKey key) {
    Salsa20Engine cipher = new Salsa20Engine();
    cipher.init(
        true, new ParametersWithIV(new KeyParameter(key.toBytes()), "finprint".getBytes(US_ASCII)));
    byte[] stream = new byte[64];
    cipher.processBytes(stream, 0, stream.length, stream, 0);
    SHAKEDigest digest = new SHAKEDigest(128);
    digest.update(stream, 0, stream.length);
    byte[] fingerprint = new byte[16];
    digest.doFinal(fingerprint, 0, fingerprint.length);
    return new MdnsPackets("_p2p-" + HexFormat.of().formatHex(fingerprint) + "._udp.local.");
  }

  byte[] query() {
    return encode(0, List.of(new DefaultDnsQuestion(service, DnsRecordType.PTR)), List.of());
  }

  /** An address too long for a TXT string is left out. */
  byte[] response(String peerName, List<Multiaddr> addresses) {
    String instance = peerName + "." + service;
    List<DnsRecord> records = new ArrayList<>();
    records.add(new DefaultDnsPtrRecord(service, DnsRecord.CLASS_IN, TTL_SECONDS, instance));
    for (Multiaddr address : addresses) {
      byte[] text = (ATTRIBUTE + address).getBytes(US_ASCII);
      if (text.length <= MAX_STRING_BYTES) {
        ByteBuf data = Unpooled.wrappedBuffer(new byte[1 + text.length]).clear();
        data.writeByte(text.length).writeBytes(text);
        records.add(new DefaultDnsRawRecord(instance, DnsRecordType.TXT, TTL_SECONDS, data));
      }
    }
    return encode(RESPONSE | AUTHORITATIVE, List.of(), records);
  }

  /** Anyone on the network may send anything: what is malformed means nothing. */
  Heard read(byte[] packet, int length) {
    ByteBuf in = Unpooled.wrappedBuffer(packet, 0, length);
    try {
      boolean response = (in.skipBytes(2).readUnsignedShort() & RESPONSE) != 0;
      int questions = in.readUnsignedShort();
      int records = in.readUnsignedShort() + in.readUnsignedShort() + in.readUnsignedShort();
      boolean asks = false;
      for (int i = 0; i < questions; i++) {
        DnsQuestion question = DnsRecordDecoder.DEFAULT.decodeQuestion(in);
        asks |= !response && isOurs(question, DnsRecordType.PTR, "");
      }
      List<Multiaddr> addresses = new ArrayList<>();
      for (int i = 0; response && i < records; i++) {
        DnsRecord record = DnsRecordDecoder.DEFAULT.decodeRecord(in);
        if (record == null) {
          break;
        }
        try {
          if (record instanceof DnsRawRecord raw
              && raw.timeToLive() > 0
              && isOurs(raw, DnsRecordType.TXT, ".")) {
            readAddresses(raw.content(), addresses);
          }
        } finally {
          ReferenceCountUtil.release(record);
        }
      }
      return new Heard(asks, addresses);
    } catch (Exception malformed) {
      return Heard.NOTHING;
    }
  }

  private boolean isOurs(DnsRecord record, DnsRecordType type, String separator) {
    return record.type().equals(type)
        && record.name().toLowerCase(Locale.ROOT).endsWith(separator + service);
  }

  private static void readAddresses(ByteBuf strings, List<Multiaddr> into) {
    while (strings.isReadable()) {
      String text = strings.readCharSequence(strings.readUnsignedByte(), US_ASCII).toString();
      try {
        if (text.startsWith(ATTRIBUTE)) {
          Multiaddr address = Multiaddr.parse(text.substring(ATTRIBUTE.length()));
          if (address.peer() != null) {
            into.add(address);
          }
        }
      } catch (IllegalArgumentException ignored) {
        // Another transport's address; the peer's next one may be for TCP.
      }
    }
  }

  /** The first record is the answer, and the rest are additional. */
  private static byte[] encode(int flags, List<DnsQuestion> questions, List<DnsRecord> records) {
    int answers = Math.min(1, records.size());
    ByteBuf out = Unpooled.buffer();
    try {
      out.writeShort(0).writeShort(flags).writeShort(questions.size());
      out.writeShort(answers).writeShort(0).writeShort(records.size() - answers);
      for (DnsQuestion question : questions) {
        DnsRecordEncoder.DEFAULT.encodeQuestion(question, out);
      }
      for (DnsRecord record : records) {
        DnsRecordEncoder.DEFAULT.encodeRecord(record, out);
      }
      return ByteBufUtil.getBytes(out);
    } catch (Exception e) {
      throw new IllegalStateException("cannot encode an mDNS message", e);
    } finally {
      out.release();
    }
  }
}

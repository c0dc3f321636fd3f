package dev.eddy.p2p.swarm.internal.census;

import com.google.protobuf.ByteString;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** One member's answer. Its text is empty if it has been summed into another's. */
public record Reply(PeerId member, String text) {
  /** Of all the replies in one answer, unpacked. 16,384 members' figures take half of it. */
  static final int MAX_BYTES = 32 << 20;

  static SwarmProto.CensusAnswer pack(List<Reply> replies) {
    SwarmProto.CensusReplies.Builder all = SwarmProto.CensusReplies.newBuilder();
    replies.forEach(
        reply ->
            all.addRepliesBuilder()
                .setMember(ProtoStreams.bytes(reply.member))
                .setText(reply.text));
    ByteString.Output packed = ByteString.newOutput();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      all.build().writeTo(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return SwarmProto.CensusAnswer.newBuilder().setReplies(packed.toByteString()).build();
  }

  /** Throws {@link IllegalArgumentException} if it is malformed or too large. */
  static List<Reply> unpack(SwarmProto.CensusAnswer answer) {
    try (InputStream in = new GZIPInputStream(answer.getReplies().newInput())) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("it is too large");
      }
      return SwarmProto.CensusReplies.parseFrom(bytes).getRepliesList().stream()
          .map(reply -> new Reply(ProtoStreams.peer(reply.getMember()), reply.getText()))
          .toList();
    } catch (IOException e) {
      throw new IllegalArgumentException("a census's answer is malformed", e);
    }
  }
}

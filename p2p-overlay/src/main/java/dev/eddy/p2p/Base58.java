package dev.eddy.p2p;

import java.math.BigInteger;

/** Bitcoin's base 58, in which peer IDs are written. Quadratic, so only for short values. */
final class Base58 {
  private static final String DIGITS = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
  private static final BigInteger BASE = BigInteger.valueOf(58);

  private Base58() {}

  static String encode(byte[] bytes) {
    StringBuilder text = new StringBuilder();
    for (BigInteger rest = new BigInteger(1, bytes); rest.signum() > 0; rest = rest.divide(BASE)) {
      text.append(DIGITS.charAt(rest.mod(BASE).intValue()));
    }
    for (int i = 0; i < bytes.length && bytes[i] == 0; i++) {
      text.append('1');
    }
    return text.reverse().toString();
  }

  static byte[] decode(String text) {
    BigInteger value = BigInteger.ZERO;
    int zeros = 0;
    for (int i = 0; i < text.length(); i++) {
      int digit = DIGITS.indexOf(text.charAt(i));
      if (digit < 0) {
        throw new IllegalArgumentException("it is not base 58");
      }
      value = value.multiply(BASE).add(BigInteger.valueOf(digit));
      if (value.signum() == 0) {
        zeros++;
      }
    }
    byte[] signed = value.toByteArray();
    int length = (value.bitLength() + 7) / 8;
    byte[] bytes = new byte[zeros + length];
    System.arraycopy(signed, signed.length - length, bytes, zeros, length);
    return bytes;
  }
}
